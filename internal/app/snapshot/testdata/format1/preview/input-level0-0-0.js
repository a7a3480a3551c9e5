receiveTile("input-level0-0-0", "AAcA+P+BMIAwgBABAwA=");
