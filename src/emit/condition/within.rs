//! What languages share when they look into one member of an array of objects.

use crate::emit::Notes;
use crate::ir::{
    Comparison, Derived, Effect, Field, FieldType, Number, OneMember, Place, Predicate, Test,
};

/// A column that a query fills with the number of an array's members that pass.
pub struct Count {
    pub column: String,
    pub array: Field,
    pub member: OneMember,
    is_negated: bool,
}

impl Count {
    /// Runs `write` so that its notes have the direction of the test that reads the column.
    pub fn noting<T>(&self, notes: &mut Notes, write: impl FnOnce(&mut Notes) -> T) -> T {
        if self.is_negated { notes.negating(write) } else { write(notes) }
    }
}

/// Takes a rule's conditions before and after its derived fields. Each test within a member becomes
/// a test on a count, and so comes after.
pub fn counted([before, after]: [Predicate; 2]) -> ([Predicate; 2], Vec<Count>) {
    if !needs_count(&before) && !needs_count(&after) {
        return ([before, after], Vec::new());
    }
    let (mut late, early): (Vec<_>, _) = before.into_conjuncts().into_iter().partition(needs_count);
    late.extend(after.into_conjuncts());
    let mut counts = Vec::new();
    late.iter_mut().for_each(|part| count(part, false, &mut counts));
    ([early, late].map(Predicate::all), counts)
}

/// Whether the predicate has a test within a member of an array.
pub fn needs_count(predicate: &Predicate) -> bool {
    match predicate {
        Predicate::All(parts) | Predicate::Any(parts) => parts.iter().any(needs_count),
        Predicate::Not(inner) => needs_count(inner),
        Predicate::Member(member) => matches!(member.place(), Place::Array(_)),
        _ => false,
    }
}

fn count(predicate: &mut Predicate, is_negated: bool, counts: &mut Vec<Count>) {
    match predicate {
        Predicate::All(parts) | Predicate::Any(parts) => {
            parts.iter_mut().for_each(|part| count(part, is_negated, counts));
        }
        Predicate::Not(inner) => count(inner, !is_negated, counts),
        Predicate::Member(member) if let Place::Array(array) = member.place() => {
            let column = format!("sigc_members_{}", counts.len() + 1);
            let field = Field::derived(&column, FieldType::Number);
            counts.push(Count { column, array, member: (**member).clone(), is_negated });
            *predicate =
                Predicate::Test(field, Test::Compare(Comparison::Greater, Number::Integer(0)));
        }
        _ => {}
    }
}

/// For a query that makes each test on the whole array.
pub fn note_loosened(member: &OneMember, notes: &mut Notes) {
    if !member.is_one_test() {
        let reason = "the query cannot keep a member's keys together, so each test may hold in \
                      another member, and what a member must lack is not tested";
        let fields = member.condition.fields();
        notes.add(Effect::MayOverReport, reason, fields.first().map_or("", |it| &it.name));
    }
}

/// The condition with each field as `inside` names it, given its path in a member of the array.
pub fn on_member(condition: &Predicate, array: &Field, inside: fn(&str) -> Field) -> Predicate {
    let mut condition = condition.clone();
    condition.for_each_field_mut(&mut |field| {
        *field = Field { kind: field.kind, ..inside(&field.path_in(array)) };
    });
    condition
}

pub fn refuse_scattered(derived: &Derived, notes: &mut Notes) {
    let reason = "a pipeline maps the keys of this pick to fields that no one array holds";
    notes.add(Effect::Unsupported, reason, &derived.name);
}
