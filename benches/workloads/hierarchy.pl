% A sort is the open list of the sorts on its path from the top, the usual encoding of a tree of sorts.
bench(Size, N) :- findall(x, (between(1, Size, _), inner(S), leaf(T), S = T), Xs), length(Xs, N).
