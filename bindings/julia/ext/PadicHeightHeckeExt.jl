"""
Hecke exports a `local_height` too, and Julia gives a name that two packages export to neither. So Hecke's function gets
our method, which its keywords tell from Hecke's own, and the session gets that one function by the name.
"""
module PadicHeightHeckeExt

import Hecke, PadicHeight

Hecke.local_height(C, D1, D2; p, prec, options...) = PadicHeight.local_height(C, D1, D2; p=p, prec=prec, options...)

function __init__()::Nothing
    is_precompiling = ccall(:jl_generating_output, Cint, ()) == 1
    if !is_precompiling && !(:local_height in names(Main; all=true, imported=true))
        Core.eval(Main, :(const local_height = $(Hecke.local_height)))
    end
    return nothing
end

end
