//! A naive model of binned data, base by base, with the originals' faults or without them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// A read, an item or one base of a score. All positions here count from 1.
pub struct Item {
    pub first: i64,
    pub last: i64,
    pub is_minus: bool,
    pub name: String,
    pub score: f64,
}

pub struct Gene {
    /// Ascending.
    pub bases: Vec<i64>,
    pub is_minus: bool,
}

impl Gene {
    /// The base at a distance from the 5' end, which may lie in a flank.
    fn base(&self, distance: i64) -> i64 {
        let last = self.bases.len() as i64 - 1;
        let index = if self.is_minus { last - distance } else { distance };
        self.bases[index.clamp(0, last) as usize] + index - index.clamp(0, last)
    }
}

/// A command line, and whether the manual's table of differences is applied in reverse.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub command: &'a str,
    pub has_faults: bool,
}

impl Run<'_> {
    pub fn has(&self, option: &str) -> bool {
        self.command.split_whitespace().any(|word| word == option)
    }

    pub fn text(&self, option: &str) -> Option<&str> {
        self.command.split_whitespace().skip_while(|word| *word != option).nth(1)
    }

    fn number(&self, option: &str) -> Option<i64> {
        self.text(option).map(|text| text.parse().expect("a number"))
    }

    fn is_shifted(&self) -> bool {
        self.has_faults && !self.has("--long")
    }

    /// As distances from the 5' end.
    fn bins(&self, gene: &Gene) -> Vec<RangeInclusive<i64>> {
        let (bins, flank) =
            (self.number("--bins").unwrap_or(10), self.number("--ext").unwrap_or(0));
        let length = gene.bases.len() as i64;
        let nearest =
            |edge: i64| (2 * edge * length + bins - i64::from(gene.is_minus)).div_euclid(2 * bins);
        let share = |edge: i64| edge as f64 * (100.0 / bins as f64) * 0.01 * length as f64;
        let bin = |bin: i64| match self.number("--extsize").filter(|_| !(0..bins).contains(&bin)) {
            Some(size) => {
                // Under --long their 3' flank starts with the feature's last base.
                let end = length - i64::from(self.has_faults && self.has("--long"));
                let start = if bin < 0 { bin * size } else { end + (bin - bins) * size };
                start..=start + size - i64::from(!self.has_faults)
            }
            None if self.is_shifted() => {
                (share(bin) + 1.0).round_ties_even() as i64
                    ..=share(bin + 1).round_ties_even() as i64
            }
            None => nearest(bin)..=nearest(bin + 1) - 1,
        };
        (-flank..bins + flank).map(bin).collect()
    }

    pub fn row(&self, gene: &Gene, items: &[Item]) -> Vec<Option<f64>> {
        let length = gene.bases.len() as i64;
        let (bins, flank) = (self.bins(gene), self.number("--ext").unwrap_or(0));
        if length < self.number("--min").unwrap_or(0) {
            return vec![None; bins.len()];
        }
        let body = bins.len() as i64 - 2 * flank;
        let reach = self
            .number("--extsize")
            .map_or((2 * flank * length + body) / (2 * body), |it| it * flank);
        let ends = [gene.base(-reach), gene.base(length - 1 + reach)];
        let fetched = ends[0].min(ends[1])..=ends[0].max(ends[1]);
        let near = items
            .iter()
            .filter(|it| it.last >= fetched.start() - 1 && it.first <= fetched.end() + 1);
        let near = Vec::from_iter(near.filter(|item| match self.text("--strand") {
            Some(sense) => (item.is_minus == gene.is_minus) == (sense == "sense"),
            None => true,
        }));
        // With subfeatures a second fault undoes the shift, on the minus strand only.
        let back = i64::from(self.is_shifted() && self.has("--subfeature") && gene.is_minus);
        let cell = |bin: RangeInclusive<i64>| {
            let bases = bin.map(|distance| gene.base(distance - back));
            let bases = bases.filter(|base| !self.is_shifted() || fetched.contains(base));
            self.cell(&bases.collect(), &fetched, gene, &near)
        };
        let mut row = Vec::from_iter(bins.into_iter().map(cell));
        if self.has("--smooth") {
            let known =
                BTreeMap::from_iter((0..).zip(&row).filter_map(|(at, it)| Some((at, (*it)?))));
            for (at, cell) in (0_i32..).zip(&mut row).filter(|(_, cell)| cell.is_none()) {
                let sides = known.range(..at).next_back().zip(known.range(at..).next());
                *cell = sides
                    .map(|((a, x), (b, y))| x + (y - x) * f64::from(at - a) / f64::from(b - a));
            }
        }
        if let Some(decimals) = self.number("--format").map(|it| it as usize) {
            row.iter_mut()
                .flatten()
                .for_each(|it| *it = format!("{it:.decimals$}").parse().expect("a number"));
        }
        row
    }

    fn cell(
        &self,
        bin: &BTreeSet<i64>,
        fetched: &RangeInclusive<i64>,
        gene: &Gene,
        items: &[&Item],
    ) -> Option<f64> {
        let has = |base: i64| bin.contains(&base);
        let count = |test: &dyn Fn(&Item) -> bool| items.iter().filter(|it| test(it)).count();
        let five_prime = |item: &Item| if item.is_minus { item.last } else { item.first };
        let places =
            |bases: Vec<i64>| BTreeSet::from_iter(bases.into_iter().filter(|it| has(*it))).len();
        let is_bam = self.text("--data").is_some_and(|data| data.ends_with(".bam"));
        let method = self.text("--method").or(self.text("--value").map(|_| "midpoints"));
        let count = match method.unwrap_or("mean") {
            "count" if self.has("--long") && self.has_faults && is_bam => {
                count(&|it| has(it.first) || has(it.last))
            }
            "count" if self.has("--long") => {
                count(&|it| bin.range(it.first..=it.last).next().is_some())
            }
            "count" if self.has_faults => places(items.iter().map(|it| five_prime(it)).collect()),
            "count" => count(&|it| has(five_prime(it))),
            "pcount" if self.is_shifted() => {
                let inside = items
                    .iter()
                    .filter(|it| fetched.contains(&it.first) && fetched.contains(&it.last));
                places(inside.map(|it| it.first + it.last - five_prime(it)).collect())
            }
            "pcount" => count(&|it| has(it.first) && has(it.last)),
            "ncount" => BTreeSet::from_iter(
                items.iter().filter(|it| has(five_prime(it))).map(|it| &it.name),
            )
            .len(),
            "midpoints" => count(&|it| {
                has((it.first + it.last + i64::from(!self.has_faults && !gene.is_minus)) / 2)
            }),
            statistic => {
                let mut scores =
                    Vec::from_iter(items.iter().filter(|it| has(it.first)).map(|it| it.score));
                scores.sort_by(f64::total_cmp);
                let count = Some(scores.len()).filter(|count| *count > 0)?;
                return Some(match statistic {
                    "median" => (scores[(count - 1) / 2] + scores[count / 2]) / 2.0,
                    _ => scores.iter().sum::<f64>() / count as f64,
                });
            }
        };
        Some(count as f64)
    }
}
