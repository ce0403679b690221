//! Bytes to records. Nothing here does I/O.

pub mod choices;
pub mod decode;
pub mod derived;
pub mod evidence;
pub mod field;
pub mod header;
pub mod layout;
pub mod moment;
pub mod noise;
pub mod param_table;
pub mod params;
pub mod quantity;
pub mod ray;
pub mod ray_field;
pub mod scalar;
pub mod site;
pub mod slot;
pub mod text;
pub mod threshold;
