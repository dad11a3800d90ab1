//! A profile judged against profiles of the same features in shifted places.
//!
//! Every profile, observed or shifted, is scored alike: by its largest distance in any bin from
//! the mean of all the others, in units of their spread. If the signal has nothing to do with
//! the features, the observed score is as likely to take any rank, so the p-values are exact
//! and hold for all bins at once.

use crate::model::row::Chance;

/// One profile in this many may leave the band by chance.
const ONE_IN: usize = 20;

/// `profiles` holds the observed profile first.
pub fn judge(profiles: &[Vec<f64>]) -> Vec<Chance> {
    let columns: Vec<_> =
        (0..profiles[0].len()).map(|bin| Column::new(profiles.iter().map(|it| it[bin]))).collect();
    let floor = least_spread(&columns);
    let score = |column: &Column, value: f64| {
        let (center, spread) = column.without(value);
        (value - center).abs() / spread.max(floor)
    };
    let largest = |profile: &Vec<f64>| {
        columns.iter().zip(profile).map(|(column, value)| score(column, *value)).fold(0.0, f64::max)
    };
    let mut scores: Vec<_> = profiles[1..].iter().map(largest).collect();
    scores.sort_unstable_by(|left, right| right.total_cmp(left));
    let critical = (profiles.len() / ONE_IN).checked_sub(1).map_or(f64::NAN, |rank| scores[rank]);
    let chance = |(column, &observed): (&Column, &f64)| {
        let ((center, spread), own) = (column.without(observed), score(column, observed));
        // Equal scores may differ in their last bits, and a tie must count against significance.
        let as_extreme = scores.partition_point(|score| *score >= own * (1.0 - 1e-9));
        let p =
            if own.is_nan() { f64::NAN } else { (1 + as_extreme) as f64 / profiles.len() as f64 };
        let margin = critical * spread.max(floor);
        Chance { center, low: center - margin, high: center + margin, p }
    };
    columns.iter().zip(&profiles[0]).map(chance).collect()
}

/// In a sparse bin all other profiles may agree exactly, and one stray read there would outscore
/// any real peak. So no bin's spread counts as less than half of what is usual for a quiet bin.
fn least_spread(columns: &[Column]) -> f64 {
    let mut spreads: Vec<_> = columns
        .iter()
        .map(|it| (it.squares / it.count).sqrt())
        .filter(|spread| *spread > 0.0)
        .collect();
    spreads.sort_unstable_by(f64::total_cmp);
    spreads.get(spreads.len() / 4).map_or(f64::MIN_POSITIVE, |spread| spread / 2.0)
}

/// One bin over all profiles that have a value in it.
struct Column {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Column {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut column = Self { count: 0.0, mean: 0.0, squares: 0.0 };
        for value in values.filter(|value| !value.is_nan()) {
            let distance = value - column.mean;
            column.count += 1.0;
            column.mean += distance / column.count;
            column.squares += distance * (value - column.mean);
        }
        column
    }

    /// The mean and standard deviation of the other values. NaN if they are fewer than two.
    fn without(&self, value: f64) -> (f64, f64) {
        if value.is_nan() || self.count < 3.0 {
            return (f64::NAN, f64::NAN);
        }
        let mean = self.mean - (value - self.mean) / (self.count - 1.0);
        let squares = self.squares - (value - self.mean) * (value - mean);
        (mean, (squares.max(0.0) / (self.count - 2.0)).sqrt())
    }
}
