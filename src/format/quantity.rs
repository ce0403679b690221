//! What the moments measure: the one table of their names, and of how each is scaled and averaged.

/// How the span that a data format gives a moment becomes its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scaling {
    /// As it stands. Count 0 is no data, here and in the next two.
    Fixed,
    /// Times the Nyquist velocity. The options `flip_velocity` and `unfold` apply.
    Velocity,
    /// Times the Nyquist velocity of the high PRF.
    Width,
    /// As it stands, and every count is a value.
    RawSignal,
}

/// How a moment is averaged over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Averaging {
    /// Decibels, in linear units.
    Power,
    /// Where Z has echo, and as an angle while it is folded.
    Velocity,
    /// Where Z has echo, since it is noise elsewhere.
    WhereEcho,
    Plain,
}

/// What a moment measures, whichever format stores it.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// The name in this library, such as `Z`.
    pub name: &'static str,
    /// The name in CfRadial and xradar, such as `DBZH`.
    pub export_name: &'static str,
    /// The unit of scaled values.
    pub unit: &'static str,
    /// A phrase for a person.
    pub long_name: &'static str,
    /// The CF standard name, or empty where there is none.
    pub standard_name: &'static str,
    /// The two letters by which Universal Format and RSL know it, if they can hold it.
    pub uf_name: Option<&'static str>,
    /// One that CfRadial proposes and CF has not taken into its table, or empty.
    pub(crate) proposed_standard_name: &'static str,
    pub(crate) pyart_name: Option<&'static str>,
    pub(crate) scaling: Scaling,
    pub(crate) averaging: Averaging,
}

pub const Z: &Quantity = &Quantity {
    name: "Z",
    export_name: "DBZH",
    unit: "dBZ",
    long_name: "Reflectivity",
    standard_name: "equivalent_reflectivity_factor",
    uf_name: Some("DZ"),
    proposed_standard_name: "",
    pyart_name: Some("reflectivity"),
    scaling: Scaling::Fixed,
    averaging: Averaging::Power,
};

pub const V: &Quantity = &Quantity {
    name: "V",
    export_name: "VRADH",
    unit: "m/s",
    long_name: "Radial velocity",
    standard_name: "radial_velocity_of_scatterers_away_from_instrument",
    uf_name: Some("VR"),
    proposed_standard_name: "",
    pyart_name: Some("velocity"),
    scaling: Scaling::Velocity,
    averaging: Averaging::Velocity,
};

pub const UZ: &Quantity = &Quantity {
    name: "UZ",
    export_name: "DBTH",
    unit: "dBZ",
    long_name: "Uncorrected reflectivity",
    standard_name: "equivalent_reflectivity_factor",
    uf_name: Some("ZT"),
    proposed_standard_name: "",
    pyart_name: Some("total_power"),
    scaling: Scaling::Fixed,
    averaging: Averaging::Power,
};

pub const W: &Quantity = &Quantity {
    name: "W",
    export_name: "WRADH",
    unit: "m/s",
    long_name: "Spectrum width",
    standard_name: "",
    uf_name: Some("SW"),
    proposed_standard_name: "doppler_spectrum_width",
    pyart_name: Some("spectrum_width"),
    scaling: Scaling::Width,
    averaging: Averaging::WhereEcho,
};

pub const SQI: &Quantity = &Quantity {
    name: "SQI",
    export_name: "SQIH",
    unit: "1",
    long_name: "Signal quality index",
    standard_name: "",
    uf_name: Some("SQ"),
    proposed_standard_name: "normalized_coherent_power",
    pyart_name: Some("normalized_coherent_power"),
    scaling: Scaling::Fixed,
    averaging: Averaging::Plain,
};

pub const CCOR: &Quantity = &Quantity {
    name: "CCOR",
    export_name: "CCORH",
    unit: "dB",
    long_name: "Clutter correction",
    standard_name: "",
    uf_name: Some("CC"),
    proposed_standard_name: "",
    // Py-ART's clutter_filter_power_removed has the opposite sign.
    pyart_name: None,
    scaling: Scaling::Fixed,
    averaging: Averaging::Plain,
};

pub const SNR: &Quantity = &Quantity {
    name: "SNR",
    export_name: "SNRH",
    unit: "dB",
    long_name: "Signal-to-noise ratio",
    standard_name: "",
    uf_name: Some("SN"),
    proposed_standard_name: "signal_to_noise_ratio",
    pyart_name: Some("signal_to_noise_ratio"),
    scaling: Scaling::Fixed,
    averaging: Averaging::Power,
};

pub const I: &Quantity = &raw_signal("I", "ADU", "In-phase signal", Averaging::Plain);
pub const Q: &Quantity = &raw_signal("Q", "ADU", "Quadrature signal", Averaging::Plain);
pub const LOG: &Quantity = &raw_signal("LOG", "ADU", "Logarithmic channel", Averaging::Plain);
pub const FFT: &Quantity = &raw_signal("FFT", "dBc", "Power spectrum", Averaging::Power);

/// Receiver output, for which no other program has a name.
const fn raw_signal(
    name: &'static str,
    unit: &'static str,
    long_name: &'static str,
    averaging: Averaging,
) -> Quantity {
    Quantity {
        name,
        export_name: name,
        unit,
        long_name,
        standard_name: "",
        uf_name: None,
        proposed_standard_name: "",
        pyart_name: None,
        scaling: Scaling::RawSignal,
        averaging,
    }
}
