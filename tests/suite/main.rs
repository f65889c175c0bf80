//! The tests of the Rust interface and the command, as one program so that they build once.

mod cases;
mod command;
mod docs;
mod fields;
mod host_safety;
mod input;
mod large_primes;
mod laws;
mod layers;
mod mordell_weil;
mod numbers;
mod operations;
mod paper;
mod points;
mod reading;
mod table;
