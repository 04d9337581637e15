first = hd
in 1 + first nil
