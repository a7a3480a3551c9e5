receiveTile("frame0-level0-0-0", "YmbEDUblRuUGWo4VR9oclRuVGwxyo3AUDmYIGAA=");
