rect(rect(W, H, A)) :- when(ground(W-H), A is W * H), freeze(W, W > 0).
square(R) :- rect(R), R = rect(S, S, _).
total(0, Sum, Sum) :- !.
total(N, Sum, R) :- square(Q), Q = rect(N, _, A), S is (Sum + A) mod 1000003, M is N - 1, total(M, S, R).
bench(Size, R) :- total(Size, 0, R).
