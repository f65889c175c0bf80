"""
Coleman–Gross p-adic heights on hyperelliptic curves, with every digit proved.

    local_height("x^5 - 23*x^3 + 18*x^2 + 40*x", [(-4, 24), (1, 6)], [(5, 30), (-2, 12)]; p=11, prec=5)

A curve is text, a [`Curve`](@ref PadicHeight.Curve), coefficients, or a polynomial or curve of Nemo or Oscar.
A divisor is text, `[P, Q]` for P − Q, `[(n, P), …]`, a Mumford pair, or a point for itself less infinity. Other
keywords are the command's options, as in `subspace="algebraic"`. With `explain=true`, a height, regulator or
symbol comes as `(value, details)`.

Names that Nemo and Oscar also export, such as `regulator` and `lift`, are not exported: write
`PadicHeight.regulator`.
"""
module PadicHeight

import Libdl

export local_height, padic_local_height, global_height, PadicHeightError

include("types.jl")
include("arithmetic.jl")
include("nemo.jl")
include("library.jl")
include("convert.jl")
include("operations.jl")

end
