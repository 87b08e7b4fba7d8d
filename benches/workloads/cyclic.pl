cells(0, _, End, End) :- !.
cells(N, K, End, [link(K)|T]) :- M is N - 1, cells(M, K, End, T).
ring(N, K, Ring) :- cells(N, K, Ring, Ring).
same(I) :- ring(2, I, A), ring(3, I, B), A = B, P = pair(P, I), Q = pair(pair(Q, I), I), P = Q.
bench(Size, R) :- findall(x, (between(1, Size, I), same(I)), L), length(L, R).
