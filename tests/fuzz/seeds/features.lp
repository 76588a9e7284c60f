\ Every section of the format.
Maximize
 obj: 3 x + 2y - z[1,2] + [ 4 x^2 + 6 x * y ] / 2 + 5
Subject To
 a: x + y <= 4
 r: -2 <= x - z[1,2] <= 8
 q: y + [ x * s - y ^ 2 ] = 1
 i: b = 1 -> x + s >= 2
 e: c = 0 <-> y <= 3
Lazy Constraints
 l: x - y >= -9
User Cuts
 u: x <= 1e2
Bounds
 -inf <= y <= 7
 z[1,2] free
 2 <= s <= 1e30
Generals
 y
Binaries
 b c
Semi-Continuous
 s
SOS
 set: S2:: x:3 y:1 s:2
General Constraints
 g: m = MAX ( x , y , 1 )
 h: d = AND ( b , c )
 n: k = NORM ( 2 ) ( x , y )
 o: k = POLY ( 2 x ^ 3 - x + 1 )
 p: k = PWL ( x ) : (0, 0) (1, 1) (1, 3) (2, 1)
 t: k = NL : ( MINUS , -1 , -1 ) ( SIN , -1 , 0 ) ( VARIABLE , y , 1 ) ( CONSTANT , 4 , 0 )
PWLObj /* of Gurobi */
 x: (0, 0) (1, 2) (2, 1)
Pwl
 u: k = y 0.5 (0, 0) (2, 4) 2
End
