receiveTile("frame1-level0-0-0", "AAcA+P+BMIAwgBABAwA=");
