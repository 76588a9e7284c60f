* Every section of the format, in the columns of fixed MPS.
NAME          features
OBJSENSE
    MAX
ROWS
 N  obj
 L  a
 G  r
 E  q
LAZYCONS
 G  l
COLUMNS
    x         obj       3              a         2
    x         r         1              l         1
    m         'MARKER'                 'INTORG'
    y         obj       2              q         1
    b         a         1
    m         'MARKER'                 'INTEND'
    s         obj       -1             r         -1
RHS
    rhs       obj       -5             a         4
RANGES
    rng       r         10
BOUNDS
 MI bnd       y
 UP bnd       y         7
 BV bnd       b
 LO bnd       s         2
 SC bnd       s         9
SOS
 S2 set
    x         3
    y         1
    s         2
QUADOBJ
    x         y         3
QCMATRIX      q
    x         s         0.5
    s         x         0.5
CSECTION      cone      0              QUAD
    x
    y
INDICATORS
 IF l         b         0
GENCONS
 MAX g
    s
    x
    1.5
 POLY o
    x         y
    3         2
 PWL p
    x         y
    0         0
    1         3
 NL t
    s
    SIN       -1        -1
    VARIABLE  y         0
PWLOBJ
    x         0         0
    x         1         2
PWLNAM
    u         s         x         0.5            2
PWLCON
    u         0         1
ENDATA
