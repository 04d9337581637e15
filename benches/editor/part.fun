map# f l =
  if elist(l)
  then nil
  else f hd(l) : map# f tl(l)
