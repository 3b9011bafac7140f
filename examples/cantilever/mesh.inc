** A 1 m cantilever along x, in eight quadratic beam elements (mm)
*NODE, NSET=NALL
1, 0.0, 0, 0
2, 62.5, 0, 0
3, 125.0, 0, 0
4, 187.5, 0, 0
5, 250.0, 0, 0
6, 312.5, 0, 0
7, 375.0, 0, 0
8, 437.5, 0, 0
9, 500.0, 0, 0
10, 562.5, 0, 0
11, 625.0, 0, 0
12, 687.5, 0, 0
13, 750.0, 0, 0
14, 812.5, 0, 0
15, 875.0, 0, 0
16, 937.5, 0, 0
17, 1000.0, 0, 0
*ELEMENT, TYPE=B32R, ELSET=ROOT
1, 1, 2, 3
2, 3, 4, 5
3, 5, 6, 7
4, 7, 8, 9
*ELEMENT, TYPE=B32R, ELSET=OUTER
5, 9, 10, 11
6, 11, 12, 13
7, 13, 14, 15
8, 15, 16, 17
*ELSET, ELSET=EALL
ROOT, OUTER
*NSET, NSET=TIP
17
