# Six tanks of whole sizes, whose cost has economies of scale. The first release wrote version_1_nonconvex.checkpoint
# from it, with --threads 1 --node-limit 4. Never write that again.
var size {1..6} integer >= 0, <= 6, := 3;
minimize cost: sum {i in 1..6} ((1 + i/4) * sqrt(size[i] + 1) + (size[i] - 0.55*i)^2);
subject to paired: size[1] * size[2] + size[3] * size[4] + size[5] * size[6] >= 23.5;
subject to room: sum {i in 1..6} (2*i + 1) * size[i] <= 137.5;
