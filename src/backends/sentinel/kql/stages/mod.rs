//! A correlation's plan as KQL.

mod scan;
mod spelling;

use std::collections::HashSet;

use super::{EMITTER, name, string};
use crate::emit::Notes;
use crate::emit::plan::print::{Spelling, listing};
use crate::emit::plan::{
    Abilities, Aggregation, Cells, Expand, Expr, JoinKind, Names, Order, Origin, Plan, Reducer,
    Stage, Table, Type, Usage, Windowing, all, choose, integer,
};
use crate::emit::text::pipeline;

pub const TIME: &str = "TimeGenerated";

pub static ABILITIES: Abilities = Abilities {
    name: "KQL",
    time: TIME,
    windowing: Windowing::Running,
    has_joins: true,
    has_percentiles: true,
    counts_distinct_exactly: true,
    // The average of nothing is NaN.
    average_of_nothing_is_null: false,
    // Null is unequal to everything.
    null_fails_comparisons: false,
    expands_by_grouping: false,
    buckets_time_in_place: false,
    escapes_names: true,
    array_refusal: None,
};

struct Writer<'a> {
    plan: &'a Plan<'a>,
    prefilters: bool,
    notes: &'a mut Notes,
    has_comments: bool,
    statements: Vec<String>,
    names: Names,
    /// The columns that hold times or computed numbers, for which missing is null.
    computed: HashSet<String>,
}

/// A tabular expression under way.
struct Lines {
    lines: Vec<String>,
    /// The order that the rows are in.
    sorted: Vec<Order>,
}

pub fn correlation(plan: &Plan, prefilters: bool, has_comments: bool, notes: &mut Notes) -> String {
    let mut writer = Writer {
        plan,
        prefilters,
        notes,
        has_comments,
        statements: Vec::new(),
        names: plan.names.clone(),
        computed: HashSet::new(),
    };
    for (table_name, table) in &plan.tables {
        let lines = writer.table(table);
        writer.bind(table_name, &lines);
    }
    let result = pipeline(&writer.table(&plan.result));
    writer.statements.push(result);
    let summary = if has_comments { &plan.summary[..] } else { &[] };
    EMITTER.headed(summary, &writer.statements.join("\n"))
}

fn names(columns: &[String]) -> String {
    columns.iter().map(|column| name(column)).collect::<Vec<_>>().join(", ")
}

fn nested(lines: &[String]) -> String {
    match lines {
        [table] => table.clone(),
        _ => format!("({})", lines.join(" | ")),
    }
}

impl Writer<'_> {
    /// Gives a table a name, in a `let` statement.
    fn bind(&mut self, table: &str, lines: &[String]) {
        let body = pipeline(lines).replace('\n', "\n    ");
        self.statements.push(format!("let {} = {body};", name(table)));
    }

    fn table(&mut self, table: &Table) -> Vec<String> {
        let lines = match &table.origin {
            Origin::Scans(scans) => self.scan(&self.plan.scans[scans[0]], &table.stages),
            Origin::Tables(parts) => {
                let column = name(&self.plan.label);
                let parts = parts.iter().map(|(table, label)| match label {
                    Some(label) => {
                        format!("({} | extend {column} = {})", name(table), string(label))
                    }
                    None => name(table),
                });
                match &parts.collect::<Vec<_>>()[..] {
                    [only] => vec![only.clone()],
                    parts => vec![listing("union", parts, ",", None)],
                }
            }
        };
        let mut lines = Lines { lines, sorted: Vec::new() };
        let mut comment = None;
        for stage in &table.stages {
            if let Stage::Comment(text) = stage {
                comment = self.has_comments.then_some(text);
                continue;
            }
            let before = lines.lines.len();
            self.stage(stage, &mut lines);
            // A stage may move the earlier lines into a `let`, whose `;` a comment would swallow.
            let above = before.min(lines.lines.len() - 1);
            if let Some(text) = comment.take() {
                EMITTER.annotate(&mut lines.lines[..above], text);
            }
        }
        lines.lines
    }

    fn stage(&mut self, stage: &Stage, out: &mut Lines) {
        let sorted = std::mem::take(&mut out.sorted);
        match stage {
            Stage::Filter(condition) => {
                out.lines.push(format!("where {}", self.write(condition)));
                out.sorted = sorted;
            }
            Stage::Extend(columns) => out.lines.push(self.assign("extend", columns)),
            Stage::Keep(columns) => out.lines.push(self.assign("project", columns)),
            Stage::Expand(Expand { column, members, .. }) => {
                out.lines.push(self.expand(column, members))
            }
            Stage::Summarize { keys, aggregates } => {
                out.lines.push(self.summarize(keys, aggregates))
            }
            Stage::Attach { keys, aggregates, .. } => self.attach(keys, aggregates, out),
            Stage::Running { keys, order, aggregates, balanced } => {
                out.sorted = keys.iter().cloned().map(Order::Ascending).collect();
                out.sorted.extend_from_slice(order);
                if !sorted.starts_with(&out.sorted) {
                    let columns = out.sorted.iter().map(|order| match order {
                        Order::Ascending(column) => format!("{} asc", name(column)),
                        Order::Descending(column) => format!("{} desc", name(column)),
                    });
                    out.lines.push(format!("sort by {}", columns.collect::<Vec<_>>().join(", ")));
                }
                out.lines.push(self.running(if *balanced { &[] } else { keys }, aggregates));
            }
            Stage::Hop(_) => unreachable!("KQL is planned with running sums"),
            Stage::Screen { keys, aggregates, passes } => {
                self.screen(keys, aggregates, passes, out)
            }
            Stage::Join { right, keys, kind } => {
                let right = nested(&self.table(right));
                let kind = match kind {
                    JoinKind::Inner => "inner",
                    JoinKind::Semi => "leftsemi",
                    JoinKind::Anti => "leftanti",
                };
                out.lines.push(format!("join kind={kind} {right} on {}", names(keys)));
            }
            // `make_set` has already stopped at the limit.
            Stage::Cap(..) => {}
            Stage::Comment(_) => unreachable!("a comment is printed with the next stage"),
        }
    }

    fn assign(&self, command: &str, columns: &[(String, Expr)]) -> String {
        let item = |(column, value): &(String, Expr)| match value {
            Expr::Column(source) if source == column => name(column),
            _ => format!("{} = {}", name(column), self.write(value)),
        };
        listing(command, &Vec::from_iter(columns.iter().map(item)), ",", None)
    }

    /// Whether a scan fills the column with a field that is read as a number.
    fn holds_numbers(&self, column: &str) -> bool {
        let mut bindings = self.plan.scans.iter().filter_map(|scan| scan.binding(column));
        bindings.any(|binding| binding.usage == Usage::Number)
    }

    fn expand(&self, column: &str, members: &[&str]) -> String {
        let kind = if self.holds_numbers(column) { "real" } else { "string" };
        let members: Vec<_> = members.iter().map(|member| string(member)).collect();
        let list = (!members.is_empty()).then(|| format!(" = dynamic([{}])", members.join(", ")));
        format!("mv-expand {}{} to typeof({kind})", name(column), list.unwrap_or_default())
    }

    fn summarize(&mut self, keys: &[String], aggregates: &[Aggregation]) -> String {
        let item = |it: &Aggregation| format!("{} = {}", name(&it.name), self.aggregate(it));
        let items: Vec<_> = aggregates.iter().map(item).collect();
        self.computed.extend(aggregates.iter().map(|aggregation| aggregation.name.clone()));
        listing("summarize", &items, ",", (!keys.is_empty()).then(|| format!("by {}", names(keys))))
    }

    /// Reads the rows twice, because `materialize` has a size limit. At its own memory limit a join
    /// fails the query.
    fn screen(&mut self, keys: &[String], totals: &[Aggregation], passes: &Expr, out: &mut Lines) {
        let rows = self.names.fresh("sigc_events");
        self.bind(&rows, &out.lines);
        let groups =
            [rows.clone(), self.summarize(keys, totals), format!("where {}", self.write(passes))];
        let groups = pipeline(&groups).replace('\n', "\n    ");
        out.lines = vec![rows, format!("join kind=leftsemi ({groups}) on {}", names(keys))];
    }

    /// Names the rows so far, and joins them to their own summary.
    fn attach(&mut self, keys: &[String], aggregates: &[Aggregation], out: &mut Lines) {
        let mut keys = keys.to_vec();
        if keys.is_empty() {
            keys.push(self.plan.constant.clone());
            out.lines.push(format!("extend {} = 1", name(&keys[0])));
        }
        let [rows, summary] = ["sigc_windows", "sigc_baseline"].map(|name| self.names.fresh(name));
        self.bind(&rows, &out.lines);
        let summarize = self.summarize(&keys, aggregates);
        self.bind(&summary, &[rows.clone(), summarize]);
        out.lines = vec![rows, format!("join kind=inner {summary} on {}", names(&keys))];
    }

    fn running(&self, restart: &[String], aggregates: &[Aggregation]) -> String {
        let changes: Vec<_> =
            restart.iter().map(|key| format!("{0} != prev({0})", name(key))).collect();
        let restart =
            if changes.is_empty() { String::new() } else { format!(", {}", changes.join(" or ")) };
        let items = aggregates.iter().map(|aggregation| {
            let (term, kind) = match &aggregation.reducer {
                Reducer::Sum(term, kind) => (term.clone(), *kind),
                _ => (integer(1), Type::Integer),
            };
            let term = self.write(&choose(aggregation.when.clone(), term, kind.zero()));
            format!("{} = row_cumsum({term}{restart})", name(&aggregation.name))
        });
        listing("extend", &items.collect::<Vec<_>>(), ",", None)
    }

    fn aggregate(&self, aggregation: &Aggregation) -> String {
        let always = aggregation.when == Expr::TRUE;
        let when = self.write(&aggregation.when);
        match &aggregation.reducer {
            Reducer::Count if always => "count()".to_owned(),
            Reducer::Count => format!("countif({when})"),
            Reducer::Distinct { column, sparse: false } if always => {
                format!("count_distinct({})", name(column))
            }
            Reducer::Distinct { column, .. } => {
                // A missing string is empty, and the empty string would count.
                let value = format!("tostring({})", name(column));
                let value = if always { value } else { format!("iff({when}, {value}, \"\")") };
                format!("count_distinct({value}) - max(iff(isempty({value}), 1, 0))")
            }
            Reducer::Sum(value, _) if always => format!("sum({})", self.write(value)),
            Reducer::Sum(value, _) => format!("sumif({}, {when})", self.write(value)),
            Reducer::Average(column) => format!("avg({})", name(column)),
            Reducer::Min(..) => self.function("min", [&aggregation.operand()]).0,
            Reducer::Max(..) => self.function("max", [&aggregation.operand()]).0,
            Reducer::Percentile(column, rank) => format!("percentile({}, {rank})", name(column)),
            Reducer::Set { column, cells, limit } => {
                let present = (*cells == Cells::Sparse).then(|| Expr::Present(column.clone()));
                let when = all([aggregation.when.clone()].into_iter().chain(present));
                let list = match cells {
                    Cells::Lists => name(column),
                    _ => format!("pack_array({})", name(column)),
                };
                let members = match when == Expr::TRUE {
                    true => name(column),
                    false => format!("iff({}, {list}, dynamic(null))", self.write(&when)),
                };
                let limit = limit.map(|limit| format!(", {limit}")).unwrap_or_default();
                format!("make_set({members}{limit})")
            }
        }
    }
}
