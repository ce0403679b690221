//! A thin layer over the netcdf3 crate, which writes the header and the fixed variables.
//!
//! The caller appends the records. The crate would make a call for each value and a seek for each
//! variable of each record, while a record is just its variables in order, each padded to 4 bytes.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::{Result, anyhow};
use netcdf3::{DataSet, DataType, DataVector, FileWriter, Version};

pub const RECORD_DIMENSION: &str = "time";
/// Each variable of a record is padded to a multiple of this many bytes.
pub const ALIGNMENT: usize = 4;
const TEXT_DIMENSION: (&str, usize) = ("string_length", 32);

pub enum Attribute {
    Text(String),
    Short(i16),
    Int(i32),
    Float(f32),
}

pub type Attributes = [(&'static str, Attribute)];

pub struct Layout {
    set: DataSet,
    fixed: Vec<(String, DataVector)>,
    first_record_variable: Option<String>,
}

fn failed(cause: impl std::fmt::Debug) -> anyhow::Error {
    anyhow!("netCDF: {cause:?}")
}

/// Lets us keep the bytes that the crate's writer takes ownership of.
#[derive(Clone, Default)]
struct Shared(Rc<RefCell<Cursor<Vec<u8>>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Shared {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(to)
    }
}

impl Layout {
    pub fn new(
        records: usize,
        dimensions: &[(&str, usize)],
        globals: &[(&str, String)],
    ) -> Result<Self> {
        let mut set = DataSet::new();
        set.set_unlimited_dim(RECORD_DIMENSION, records).map_err(failed)?;
        for (name, size) in dimensions.iter().chain([&TEXT_DIMENSION]) {
            set.add_fixed_dim(name, *size).map_err(failed)?;
        }
        for (name, text) in globals {
            set.add_global_attr_string(name, text).map_err(failed)?;
        }
        Ok(Self { set, fixed: Vec::new(), first_record_variable: None })
    }

    /// Declares a variable whose values the caller will write, in the order of these calls.
    /// The first must be a double.
    pub fn per_record(
        &mut self,
        name: &str,
        dimensions: &[&str],
        kind: DataType,
        attributes: &Attributes,
    ) -> Result<()> {
        self.first_record_variable.get_or_insert(name.into());
        self.declare(name, &[&[RECORD_DIMENSION], dimensions].concat(), kind, attributes)
    }

    pub fn fixed(
        &mut self,
        name: &str,
        dimensions: &[&str],
        values: DataVector,
        attributes: &Attributes,
    ) -> Result<()> {
        let kind = match values {
            DataVector::F64(_) => DataType::F64,
            DataVector::F32(_) => DataType::F32,
            DataVector::I32(_) => DataType::I32,
            _ => DataType::U8,
        };
        self.fixed.push((name.into(), values));
        self.declare(name, dimensions, kind, attributes)
    }

    /// A variable with one of `texts` in each of its elements.
    pub fn text(
        &mut self,
        name: &str,
        dimensions: &[&str],
        texts: &[&str],
        attributes: &Attributes,
    ) -> Result<()> {
        let padded = texts
            .iter()
            .flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(TEXT_DIMENSION.1));
        self.fixed(
            name,
            &[dimensions, &[TEXT_DIMENSION.0]].concat(),
            DataVector::U8(padded.collect()),
            attributes,
        )
    }

    fn declare(
        &mut self,
        name: &str,
        dimensions: &[&str],
        kind: DataType,
        attributes: &Attributes,
    ) -> Result<()> {
        let set = &mut self.set;
        set.add_var(name, dimensions, kind).map_err(failed)?;
        let add = |(attribute, value): &(&str, Attribute)| match *value {
            Attribute::Text(ref text) => set.add_var_attr_string(name, attribute, text),
            Attribute::Short(value) => set.add_var_attr_i16(name, attribute, vec![value]),
            Attribute::Int(value) => set.add_var_attr_i32(name, attribute, vec![value]),
            Attribute::Float(value) => set.add_var_attr_f32(name, attribute, vec![value]),
        };
        attributes.iter().try_for_each(add).map_err(failed)
    }

    /// Writes everything up to the first record.
    pub fn write_front(&self, mut file: &File) -> Result<()> {
        let front = Shared::default();
        let mut writer =
            FileWriter::open_seek_write("", Box::new(front.clone())).map_err(failed)?;
        writer.set_def(&self.set, Version::Offset64Bit, 0).map_err(failed)?;
        for (name, values) in &self.fixed {
            match values {
                DataVector::F64(values) => writer.write_record_f64(name, 0, values),
                DataVector::F32(values) => writer.write_record_f32(name, 0, values),
                DataVector::I32(values) => writer.write_record_i32(name, 0, values),
                DataVector::U8(values) => writer.write_record_u8(name, 0, values),
                _ => return Err(failed(name)),
            }
            .map_err(failed)?;
        }
        // Where the crate puts the first record's first value is where the records begin.
        writer
            .write_record_f64(self.first_record_variable.as_deref().unwrap_or_default(), 0, &[0.0])
            .map_err(failed)?;
        let cursor = front.0.borrow();
        Ok(file.write_all(&cursor.get_ref()[..cursor.position() as usize - size_of::<f64>()])?)
    }
}
