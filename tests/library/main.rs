//! The library through its Rust API, on files from the test writer.

mod acquisition;
mod blocks;
mod cache;
mod clocks;
mod corpus;
mod damage;
mod damage_properties;
mod dialects;
mod files;
mod generated;
mod growth;
mod growth_property;
mod keys;
mod limits;
mod means;
mod moments;
mod options;
mod power_cuts;
mod repeats;
mod site;
mod streams;
mod support;
mod sweeps;
mod times;
mod unfolding;
mod velocity;
