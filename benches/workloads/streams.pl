from(N, L) :- freeze(L, (L = [N|T], M is N + 1, from(M, T))).
squares(S, L) :- freeze(L, (S = [X|R], Y is X * X, L = [Y|T], squares(R, T))).
total(0, _, Sum, Sum) :- !.
total(N, [X|T], Sum, R) :- S is (Sum + X) mod 1000003, M is N - 1, total(M, T, S, R).
bench(Size, R) :- from(1, Ns), squares(Ns, Ss), total(Size, Ss, 0, R).
