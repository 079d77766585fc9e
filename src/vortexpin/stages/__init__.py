"""One function for each rule: it reads its inputs, calls the science and writes its outputs."""
