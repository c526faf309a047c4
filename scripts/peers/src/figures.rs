//! What is measured, with its ratios and means.

use std::ops::Div;

/// One coder's results, or the ratios of two coders' results.
#[derive(Clone, Copy, Default)]
pub struct Figures {
    /// As a share of the original.
    pub size: f64,
    /// In MB/s of the original, as is `decode`.
    pub encode: f64,
    pub decode: f64,
}

impl Div for Figures {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self {
            size: self.size / other.size,
            encode: self.encode / other.encode,
            decode: self.decode / other.decode,
        }
    }
}

/// One file's figures, in the order of the entrants.
pub struct Row {
    pub file: String,
    pub figures: Vec<Figures>,
}

/// Each entrant's geometric means over `rows`, which is not empty.
pub fn geometric_means(rows: &[Row]) -> Vec<Figures> {
    let of_entrant = |entrant: usize| {
        let mean = |figure: fn(Figures) -> f64| {
            let log_sum: f64 = rows.iter().map(|row| figure(row.figures[entrant]).ln()).sum();
            (log_sum / rows.len() as f64).exp()
        };
        Figures { size: mean(|f| f.size), encode: mean(|f| f.encode), decode: mean(|f| f.decode) }
    };
    (0..rows[0].figures.len()).map(of_entrant).collect()
}
