//! What a simulator lacks or gets wrong, with the clause of IEEE 1800-2023 that decides.
//!
//! A program that goes into a gap is run by the other simulator alone. None goes into gaps of both.

use crate::tools::Simulator;

macro_rules! gaps {
    ($($name:ident, $simulator:ident, $clause:literal, $what:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
        pub enum Gap {
            $($name),*
        }

        impl Gap {
            pub fn simulator(self) -> Simulator {
                match self {
                    $(Self::$name => Simulator::$simulator),*
                }
            }

            pub fn description(self) -> &'static str {
                match self {
                    $(Self::$name => concat!($what, " (", $clause, ")")),*
                }
            }
        }
    };
}

gaps! {
    AggregateParameters, Icarus, "6.20.2", "lacks parameters that are arrays or structs";
    AssignmentExpressions, Icarus, "11.3.6", "lacks assignments within expressions";
    Bind, Icarus, "23.11", "lacks `bind`";
    BitCasts, Icarus, "6.24.1", "leaves some values as wide as they were in `bit'()`";
    BitCounts, Icarus, "20.9", "counts stray bits in `$countones` and `$onehot` of an expression";
    ConstantCasts, Icarus, "6.19.3", "refuses a constant that is cast to an enum";
    DeepSelects, Icarus, "7.4.6", "lacks variable selects in members and before other selects, and members of elements";
    Defaults, Icarus, "13.5.3", "extends the default of an argument with zeros";
    FunctionOutputs, Icarus, "13.4", "lacks output arguments of functions";
    GuardedEvents, Icarus, "9.4.2.3", "lacks `iff`";
    InnerIndices, Icarus, "7.4.6", "lets an index that is out of range reach another row";
    Inside, Icarus, "11.4.13, 12.5.4", "lacks `inside`";
    InterfacePorts, Icarus, "25.3", "lacks interfaces as ports";
    Let, Icarus, "11.12", "lacks `let`";
    Lifetimes, Icarus, "6.21", "lacks `static` and `automatic` on a variable";
    NegativePowers, Icarus, "11.4.3", "takes an unsigned base for signed if the power is negative";
    NegativeRows, Icarus, "7.4.6", "crashes on a wide index into an inner dimension";
    PackedPatterns, Icarus, "10.9", "gives the items of many packed patterns the wrong width";
    Patterns, Icarus, "10.9", "lacks patterns with keys, a count or a type";
    PortContexts, Icarus, "10.8, 23.3.3", "sizes an expression on an input port by itself, and misses a member's sign";
    References, Icarus, "13.5.2", "lacks `ref`";
    SampledValues, Icarus, "16.9.3", "lacks `$past` and its kin";
    SelectedConcatenations, Icarus, "11.4.12", "lacks selects of a concatenation";
    SignedSelectors, Icarus, "12.5", "extends a signed selector by its sign even for unsigned items";
    SignedShifts, Icarus, "11.4.10", "takes the sign of some amounts to shift by";
    Streams, Icarus, "11.4.14, 6.24.3", "lacks streaming and casts of streams of bits";
    UnknownRepeats, Icarus, "12.7.2", "never ends a `repeat` whose count is still `x` at the start";
    UnpackedStructs, Icarus, "7.2", "lacks unpacked structs";
    Updates, Icarus, "11.4.1", "gets `+=` wrong on part of a word or of a function's result, and cuts the amount of `<<=`";
    WholeArrays, Icarus, "7.6", "lacks most operations on a whole unpacked array";
    WideDivisions, Icarus, "11.4.3", "divides some numbers of over 64 bits wrongly";

    ConstantFunctions, Verilator, "13.4.3", "misses the wildcards of `casez` in a constant function";
    LongShifts, Verilator, "11.4.10", "gets some shifts by a constant of 32 or more wrong";
    Overrides, Verilator, "23.10", "sizes an override by itself, and takes two of one value for alike";
    Powers, Verilator, "11.6.1, 11.8.2", "sizes and signs the base of `**` by itself";
    SignedElements, Verilator, "7.4.1", "takes a packed array of signed elements for signed";
    SignedItems, Verilator, "12.5", "extends a signed item by its sign even for an unsigned selector";
    Strengths, Verilator, "28.12", "lacks strengths on drivers that may be `z`";
    Unknowns, Verilator, "6.3.1", "has no `x`, and no `z` in variables";
    WidenedOutputs, Verilator, "13.5.1, 10.8", "does not extend the sign of an output argument";
}
