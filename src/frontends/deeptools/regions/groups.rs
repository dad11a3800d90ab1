//! Sorts regions into groups, and makes the groups' labels and the regions' names unique.

use std::collections::HashMap;
use std::mem;

use super::listed::ListedRegion;
use crate::input::location::Location;
use crate::model::Label;
use crate::support::escape;

/// A column or an attribute of this name holds the label of each region's group.
pub const GROUP_KEY: &str = "deepTools_group";

#[derive(Default)]
pub struct Listing {
    /// They come in the order of their first regions, and none is empty.
    pub groups: Vec<RegionGroup>,
    /// This many regions were left out because they do not end after they start.
    pub empty_regions: usize,
    /// This many rows of GTF were left out because an earlier one has their name, or they lack one.
    pub misnamed_regions: usize,
}

impl Listing {
    pub fn region_count(&self) -> usize {
        self.groups.iter().map(|group| group.regions.len()).sum()
    }
}

pub struct RegionGroup {
    pub label: String,
    /// They are in the order of the files, and no two have one name.
    pub regions: Vec<ListedRegion>,
}

#[derive(Default)]
pub struct Groups {
    pub listing: Listing,
    labels: UniqueNames,
    index_of_label: HashMap<Label, usize>,
    /// There is one entry for each group.
    names: Vec<UniqueNames>,
    file_name: Label,
    is_only_file: bool,
    /// The group of the current file's regions that name none.
    default_group: Option<usize>,
}

impl Groups {
    pub fn start_file(&mut self, file: &Location, is_only_file: bool) {
        let name = file.name();
        self.file_name = name.rsplit('/').next().unwrap_or_default().as_bytes().into();
        (self.is_only_file, self.default_group) = (is_only_file, None);
    }

    /// Returns the index of the group with this label, which several files may add to.
    pub fn named(&mut self, label: &[u8]) -> usize {
        self.index_of_label.get(label).copied().unwrap_or_else(|| self.create(label))
    }

    /// Returns the index of the group for the current file's regions that name none.
    pub fn of_file(&mut self) -> usize {
        let index = self
            .default_group
            .unwrap_or_else(|| self.create(if self.is_only_file { b"genes" } else { b"" }));
        *self.default_group.insert(index)
    }

    /// Returns the index of a new group. An empty label stands for the file's name.
    pub fn create(&mut self, label: &[u8]) -> usize {
        let label = self.labels.add(if label.is_empty() { &self.file_name } else { label });
        let index = self.names.len();
        self.listing.groups.push(RegionGroup { label: escape::utf8(&label), regions: Vec::new() });
        self.index_of_label.insert(label, index);
        self.names.push(UniqueNames::default());
        index
    }

    pub fn has_region(&self, group: usize, name: &[u8]) -> bool {
        self.names[group].0.contains_key(name)
    }

    /// Returns the region's index within the group.
    pub fn add(&mut self, group: usize, mut listed: ListedRegion) -> usize {
        listed.region.name = self.names[group].add(&mem::take(&mut listed.region.name));
        let regions = &mut self.listing.groups[group].regions;
        regions.push(listed);
        regions.len() - 1
    }
}

/// Each name comes with the last suffix that a repeat of it got.
#[derive(Default)]
struct UniqueNames(HashMap<Label, usize>);

impl UniqueNames {
    /// Returns the name, or else the first of `name_r1`, `name_r2` and so on that is still free.
    fn add(&mut self, name: &[u8]) -> Label {
        let mut unique = Label::from_slice(name);
        if let Some(mut repeat) = self.0.get(name).copied() {
            while self.0.contains_key(&unique) {
                repeat += 1;
                unique = [name, format!("_r{repeat}").as_bytes()].concat().into();
            }
            self.0.insert(name.into(), repeat);
        }
        self.0.insert(unique.clone(), 0);
        unique
    }
}
