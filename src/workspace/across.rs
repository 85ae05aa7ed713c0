//! Joins what is found for several tenants, so that each thing is said once, with whom it concerns.

use std::collections::HashMap;
use std::ops::Range;

use super::Project;
use crate::diagnostic::{Code, Diagnostic};

/// Each tenant reads the files anew, so places are compared by name.
type Key = (Code, String, Vec<(String, Range<usize>)>);

#[derive(Default)]
pub struct AcrossTenants<'a> {
    projects: usize,
    positions: HashMap<Key, usize>,
    found: Vec<(Diagnostic, Vec<&'a Project>)>,
}

impl<'a> AcrossTenants<'a> {
    /// Takes all that was found for one tenant, or for the project without any.
    pub fn add(&mut self, project: &'a Project, found: Vec<Diagnostic>) {
        self.projects += 1;
        for diagnostic in found {
            let spans = diagnostic.labels.iter().map(|label| &label.span);
            let places = spans.map(|span| (span.file.name().to_owned(), span.range())).collect();
            let key = (diagnostic.code, diagnostic.message.clone(), places);
            let position = *self.positions.entry(key).or_insert(self.found.len());
            match self.found.get_mut(position) {
                Some((_, all)) if all.iter().any(|&it| std::ptr::eq(it, project)) => {}
                Some((_, all)) => all.push(project),
                None => self.found.push((diagnostic, vec![project])),
            }
        }
    }

    /// Each finding names its tenants. One that all of them share names none, unless it is a
    /// missing value, which each has to supply.
    pub fn finish(self) -> Vec<Diagnostic> {
        let name = |(diagnostic, projects): (Diagnostic, Vec<&Project>)| {
            let tenants: Vec<_> = projects.iter().filter_map(|it| it.tenant.as_ref()).collect();
            if projects[0].may_serve_another_tenant(&diagnostic)
                && tenants.len() < projects[0].config.tenants.len()
            {
                return None;
            }
            let is_common = self.projects > 1 && projects.len() == self.projects;
            if is_common && diagnostic.code != Code::UnboundPlaceholder {
                return Some(diagnostic);
            }
            Some(super::tenant::naming(&tenants, diagnostic))
        };
        self.found.into_iter().filter_map(name).collect()
    }
}
