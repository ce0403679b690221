//! What is worked out from rays: functions of plain slices, with no reader, lock or I/O.

pub mod cells;
pub mod direction;
pub mod gate_mean;
pub mod intervals;
pub mod means;
pub mod sweeps;
pub mod time;
pub mod transmitter;
pub mod velocity;
