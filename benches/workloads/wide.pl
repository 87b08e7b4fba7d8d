% A feature term is a sorted list of pairs, and two are unified by merging them.
join([], L, L) :- !.
join(L, [], L) :- !.
join([K-V|S], [J-W|T], M) :- compare(O, K, J), join(O, K, V, S, J, W, T, M).
join(=, K, V, S, _, V, T, [K-V|M]) :- join(S, T, M).
join(<, K, V, S, J, W, T, [K-V|M]) :- join(S, [J-W|T], M).
join(>, K, V, S, J, W, T, [J-W|M]) :- join([K-V|S], T, M).
bench(Size, N) :- findall(x, (between(1, Size, _), first(A), second(B), join(A, B, _)), Xs), length(Xs, N).
