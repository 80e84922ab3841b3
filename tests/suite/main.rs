//! Every test that needs no outside files, in one binary so that it links once.

// The boards compile from outside the crate, which shows that they use only its public API.
#[path = "../../netlists/mod.rs"]
mod netlists;

mod analogue;
mod baselines;
mod boards;
#[cfg(unix)]
mod browser;
mod caac08;
mod captures;
mod cases;
mod cassette;
mod causes;
mod chance;
mod command_line;
mod common;
mod coverage;
mod diagrams;
mod disk_images;
mod disk_jobs;
#[cfg(unix)]
mod docs;
mod dram;
mod drive;
mod eaca;
mod eg3020;
mod electrical;
mod eti;
mod explanations;
mod fd179x;
mod fd179x_rig;
mod figures;
mod floppy;
mod fpga;
mod hostile_names;
#[cfg(unix)]
mod html;
mod i8085;
mod i8202;
mod input;
mod installation;
mod interrupts;
mod kicad;
mod kicad_order;
mod kicad_symbols;
mod known;
mod late_data;
mod library;
mod lm555;
mod mc6821;
mod mc6850;
mod mek68io;
mod mem6809;
mod mem6809_io;
mod memories;
mod motorola_cards;
mod mutation;
mod outputs;
mod parts;
mod port_traffic;
mod programs;
mod random_circuits;
mod reference;
mod regression;
mod released;
mod rules;
mod schematic_reader;
mod schematics;
mod scripts;
mod series4000;
mod series74;
mod short_cuts;
mod sockets;
mod standard_scenarios;
mod strobes;
mod terminals;
mod tr1863;
mod traces;
mod verilog;
mod verilog_selection;
mod wide;
mod worst_case;
