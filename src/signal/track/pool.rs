//! The records of several files as one stream, chromosome by chromosome.
//!
//! Files that list their chromosomes in one order pass through in step. Where the orders
//! differ, the batches that come too early wait in memory.

use std::collections::{HashMap, VecDeque};

use crate::model::{Chromosome, Label, Position, loose_name};
use crate::signal::{Batch, Batches, Reading};
use crate::support::error::{Error, Result, quote};

/// Each reading comes with its file's name.
pub fn pool(mut readings: Vec<(String, Reading)>) -> Result<Reading> {
    if readings.len() == 1 {
        return Ok(readings.remove(0).1);
    }
    let mut names = Names::default();
    let mut members = Vec::new();
    for (file, reading) in readings {
        let mut member = Member {
            batches: Box::new(reading.batches.fuse()),
            places: HashMap::new(),
            ranks: HashMap::new(),
            waiting: HashMap::new(),
            latest: None,
            is_listed_whole: reading
                .chromosomes
                .iter()
                .any(|chromosome| chromosome.length.is_some()),
            frontier: Position::MIN,
        };
        for chromosome in &reading.chromosomes {
            member.place(chromosome, &mut names).map_err(|error| error.in_file(&file))?;
        }
        members.push(member);
    }
    Ok(Reading {
        chromosomes: names.chromosomes.clone(),
        batches: Box::new(Pool { names, members, current: 0 }),
    })
}

/// The pool's chromosomes, each in the spelling of the first file that has it.
#[derive(Default)]
struct Names {
    chromosomes: Vec<Chromosome>,
    by_loose_name: HashMap<Label, Vec<usize>>,
}

struct Member {
    batches: Batches,
    /// For each of its own names: the index in the pool, and the rank in its own order.
    places: HashMap<Label, (usize, usize)>,
    /// The same ranks, by the index in the pool.
    ranks: HashMap<usize, usize>,
    waiting: HashMap<usize, VecDeque<Batch>>,
    /// The rank of the last batch's chromosome.
    latest: Option<usize>,
    /// A header gave all its chromosomes.
    is_listed_whole: bool,
    frontier: Position,
}

struct Pool {
    names: Names,
    members: Vec<Member>,
    current: usize,
}

impl Member {
    fn place(&mut self, chromosome: &Chromosome, names: &mut Names) -> Result<(usize, usize)> {
        if let Some(place) = self.places.get(&chromosome.name) {
            return Ok(*place);
        }
        let alike = names.by_loose_name.entry(loose_name(&chromosome.name)).or_default();
        let free = alike.iter().copied().filter(|index| !self.ranks.contains_key(index));
        let index = free
            .min_by_key(|index| names.chromosomes[*index].name != chromosome.name)
            .unwrap_or_else(|| {
                alike.push(names.chromosomes.len());
                names.chromosomes.push(chromosome.clone());
                names.chromosomes.len() - 1
            });
        let known = &mut names.chromosomes[index].length;
        if let Some((known, length)) =
            known.zip(chromosome.length).filter(|(known, length)| known != length)
        {
            let problem = format!(
                "{} has {length} bases here and {known} in another file",
                quote(&chromosome.name)
            );
            return Err(Error::data(problem).with_hint("pool only files of one assembly"));
        }
        *known = known.or(chromosome.length);
        let place = (index, self.places.len());
        self.ranks.insert(index, place.1);
        self.places.insert(chromosome.name.clone(), place);
        Ok(place)
    }

    /// Its next batch on one of the pool's chromosomes.
    fn next_on(&mut self, index: usize, names: &mut Names) -> Result<Option<Batch>> {
        loop {
            if let Some(batch) = self.waiting.get_mut(&index).and_then(VecDeque::pop_front) {
                return Ok(Some(batch));
            }
            let is_past = self
                .ranks
                .get(&index)
                .map_or(self.is_listed_whole, |rank| Some(*rank) < self.latest);
            if is_past || !self.fetch(names)? {
                self.waiting.remove(&index);
                return Ok(None);
            }
        }
    }

    /// Says whether there was a batch.
    fn fetch(&mut self, names: &mut Names) -> Result<bool> {
        let Some(batch) = self.batches.next().transpose()? else { return Ok(false) };
        let (index, rank) =
            self.place(&Chromosome { name: batch.chromosome.clone(), length: None }, names)?;
        if self.latest.replace(rank) > Some(rank) {
            let name = quote(&batch.chromosome);
            return Err(Error::data(format!(
                "a pooled file is corrupt: {name} is out of order; make it again"
            )));
        }
        self.waiting.entry(index).or_default().push_back(batch);
        Ok(true)
    }
}

impl Pool {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            if self.current == self.names.chromosomes.len() {
                // A text file may yet bring a chromosome that nobody has listed.
                let mut has_more = false;
                for member in &mut self.members {
                    has_more = has_more || member.fetch(&mut self.names)?;
                }
                if !has_more {
                    return Ok(None);
                }
                continue;
            }
            let behind = self.members.iter_mut().min_by_key(|member| member.frontier);
            let Some(behind) = behind.filter(|member| member.frontier < Position::MAX) else {
                self.members.iter_mut().for_each(|member| member.frontier = Position::MIN);
                self.current += 1;
                continue;
            };
            let batch = behind.next_on(self.current, &mut self.names)?;
            behind.frontier = batch.as_ref().map_or(Position::MAX, |batch| batch.frontier);
            if let Some(Batch { records, .. }) = batch {
                let frontier = self.members.iter().map(|member| member.frontier).min().unwrap_or(0);
                return Ok(Some(Batch {
                    chromosome: self.names.chromosomes[self.current].name.clone(),
                    records,
                    frontier,
                }));
            }
        }
    }
}

impl Iterator for Pool {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_batch().transpose()
    }
}
