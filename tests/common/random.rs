//! Seeded numbers for simulations, from SplitMix64.

use std::f64::consts::TAU;

pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let steps = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];
        steps.iter().fold(self.0, |bits, (by, factor)| (bits ^ bits >> by).wrapping_mul(*factor))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.bits() % limit as u64) as usize
    }

    /// Of mean 0 and deviation 1.
    pub fn normal(&mut self) -> f64 {
        let [radius, angle] = [(); 2].map(|()| ((self.bits() >> 12) as f64 + 0.5) / 2f64.powi(52));
        (-2.0 * radius.ln()).sqrt() * (TAU * angle).cos()
    }
}
