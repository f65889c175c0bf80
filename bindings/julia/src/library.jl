const Handle = Ptr{Cvoid}
const LIBRARY = Ref{Handle}(C_NULL)
const SESSION = Ref{Handle}(C_NULL)
const LOADING = ReentrantLock()
const ERRORS = (ParseError, InvalidInputError, UnsupportedError, LimitError, PrecisionError)

"Beside an installed copy of this package, then in a checkout's build, then on the system's path."
function candidates()::Vector{String}
    name = "libpadicheight." * Libdl.dlext
    haskey(ENV, "PADICHEIGHT_LIBDIR") && return [joinpath(ENV["PADICHEIGHT_LIBDIR"], name)]
    folders = ["../../../../lib", "../../../../lib64", "../../../build", "../../../target/release"]
    return [[normpath(joinpath(@__DIR__, folder, name)) for folder in folders]; name]
end

function load()::Nothing
    for path in candidates()
        # Not RTLD_DEEPBIND, the default: where Julia links libunwind, that mixes two unwinders, and a cancel aborts.
        library = Libdl.dlopen(path, Libdl.RTLD_LAZY; throw_error=false)
        library === nothing && continue
        ccall(Libdl.dlsym(library, :ph_session_new), Cint, (Ref{Handle},), SESSION)
        LIBRARY[] = library
        return nothing
    end
    remedy = "Build it with CMake or cargo, or set PADICHEIGHT_LIBDIR to the folder that holds it."
    throw(LibraryNotFoundError("could not load any of $(join(candidates(), ", ")). $remedy"))
end

function entry(name::Symbol)::Handle
    LIBRARY[] == C_NULL && lock(() -> LIBRARY[] == C_NULL && load(), LOADING)
    return Libdl.dlsym(LIBRARY[], name)
end

"Ctrl-C is held while the library runs, and let through only here, where its exception can be caught."
function is_interrupted(::Handle, ::Cstring, ::Cdouble)::Cint
    try
        reenable_sigint(() -> GC.safepoint())
        return 0
    catch
        return 1
    end
end

const CANCELLED = Cint(6)

function check(status::Cint)::Nothing
    status == 0 && return nothing
    status == CANCELLED && throw(InterruptException())
    kind = status in eachindex(ERRORS) ? ERRORS[status] : InternalError
    throw(kind(unsafe_string(ccall(entry(:ph_last_error), Cstring, ()))))
end

release(name::Symbol, handle::Handle)::Nothing = ccall(entry(name), Cvoid, (Handle,), handle)

"Calls `use` on options with these settings, and frees them. Ctrl-C is held meanwhile."
function with_options(use::Function, settings::Vector{Pair{String,String}})
    options = Ref{Handle}(C_NULL)
    return disable_sigint() do
        try
            check(ccall(entry(:ph_options_new), Cint, (UInt64, Int64, Ref{Handle}), 0, 0, options))
            callback = @cfunction(is_interrupted, Cint, (Handle, Cstring, Cdouble))
            check(ccall(entry(:ph_options_set_progress), Cint, (Handle, Handle, Handle), options[], callback, C_NULL))
            for (name, value) in settings
                check(ccall(entry(:ph_options_set), Cint, (Handle, Cstring, Cstring), options[], name, value))
            end
            return use(options[])
        finally
            release(:ph_options_free, options[])
        end
    end
end

"""
    Curve(equation; field=nothing)

A curve, over `field` if that polynomial or field is given, that keeps its Frobenius data for as long as it lives. Without one, the last 16 curves do.
"""
mutable struct Curve
    handle::Handle
    equation::String
    field::Union{Nothing,String}

    function Curve(equation; field=nothing)
        equation isa Curve && field === nothing && return equation
        field = field === nothing ? field_in(equation) : field
        curve = new(C_NULL, equation isa Curve ? equation.equation : curve_text(equation), field === nothing ? nothing : field_text(field))
        handle(curve)
        return curve
    end
end

"Julia nulls a pointer that is serialised or precompiled, so the handle is made whenever it is missing."
function handle(curve::Curve)::Handle
    create = entry(:ph_session_curve_for)
    return lock(LOADING) do
        curve.handle == C_NULL || return curve.handle
        out = Ref{Handle}(C_NULL)
        with_options(curve.field === nothing ? Pair{String,String}[] : ["field" => curve.field]) do options::Handle
            check(ccall(create, Cint, (Handle, Cstring, Handle, Ref{Handle}), SESSION[], curve.equation, options, out))
        end
        finalizer(curve) do dead::Curve
            release(:ph_curve_free, dead.handle)
            dead.handle = C_NULL
        end
        curve.handle = out[]
    end
end

Base.deepcopy_internal(curve::Curve, ::IdDict) = curve
Base.show(io::IO, curve::Curve) =
    print(io, "PadicHeight.Curve(", repr(curve.equation), curve.field === nothing ? "" : "; field=$(repr(curve.field))", ")")

"Calls `use` on the result, and frees it."
function compute(use::Function, curve::Curve, operation::String, inputs::Vector{String}, settings::Vector{Pair{String,String}})
    result = Ref{Handle}(C_NULL)
    return with_options(settings) do options::Handle
        try
            status = GC.@preserve curve ccall(entry(:ph_compute), Cint, (Handle, Cstring, Ptr{Cstring}, Csize_t, Handle, Ref{Handle}),
                handle(curve), operation, inputs, length(inputs), options, result)
            check(status)
            return use(result[])
        finally
            release(:ph_result_free, result[])
        end
    end
end
