int: n; int: kinds;
array[1..n] of int: price;
array[1..kinds, 1..n] of int: gives;
array[1..kinds] of int: demand;
array[1..n] of var 0..1: x;
var int: cost :: output_var :: add_to_output;
constraint cost = sum(i in 1..n)(price[i] * x[i]) /\ forall(k in 1..kinds)(sum(i in 1..n)(gives[k, i] * x[i]) >= demand[k]);
solve :: int_search(x, input_order, indomain_min) minimize cost;
