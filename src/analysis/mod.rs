//! What is worked out from rays: functions of plain slices, with no reader, lock or I/O.

pub mod sweeps;
pub mod time;
pub mod velocity;
