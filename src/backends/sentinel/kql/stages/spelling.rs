//! A plan's expressions in KQL.

use super::{Writer, names};
use crate::backends::sentinel::kql::dialect::SYNTAX;
use crate::backends::sentinel::kql::{name, string};
use crate::emit::condition::Syntax;
use crate::emit::plan::print::{Binds, Printed, Spelling, divides_day};
use crate::emit::plan::{Call, Expr, Type};
use crate::ir::Duration;

const EPOCH: &str = "datetime(1970-01-01)";

impl Spelling for Writer<'_> {
    const SYNTAX: &'static Syntax = &SYNTAX;
    const EQUAL: &'static str = "==";
    const NOW: &'static str = "now()";

    fn column(&self, column: &str) -> Printed {
        Printed::atom(name(column))
    }

    fn text(&self, text: &str) -> String {
        string(text)
    }

    fn span(&self, span: Duration) -> String {
        span.to_string()
    }

    fn ago(&self, span: Duration) -> Printed {
        Printed::atom(format!("ago({span})"))
    }

    fn null(&self, kind: Type) -> String {
        let null = match kind {
            Type::Time => "datetime(null)",
            Type::Integer => "long(null)",
            Type::Real => "real(null)",
            Type::Text => "\"\"",
        };
        null.to_owned()
    }

    fn presence(&self, column: &str, present: bool) -> Printed {
        let nullable = self.computed.contains(column) || self.holds_numbers(column);
        let (not, kind) =
            (if present { "not" } else { "" }, if nullable { "null" } else { "empty" });
        Printed::atom(format!("is{not}{kind}({})", name(column)))
    }

    fn labelled(&self, labels: &[String]) -> Printed {
        self.one_of(&self.plan.label, labels, |column, list| format!("{column} in ({list})"))
    }

    fn choice(&self, when: &Expr, then: &Expr, otherwise: &Expr) -> Printed {
        self.function("iff", [when, then, otherwise])
    }

    fn call(&self, call: Call, arguments: &[Expr]) -> Printed {
        let function = match call {
            Call::Round => "round",
            Call::Root => "sqrt",
            Call::Greatest => "max_of",
            Call::Coalesce => "coalesce",
            Call::Real => "todouble",
            Call::List => "pack_array",
        };
        self.function(function, arguments)
    }

    fn bucket(&self, time: &Expr, span: Duration) -> Printed {
        if divides_day(span) {
            return self.function("bin", [time, &Expr::Span(span)]);
        }
        // `bin` counts from the year 1.
        let elapsed = format!("{} - {EPOCH}", self.print(time).at(Binds::Sum));
        Printed(format!("{EPOCH} + bin({elapsed}, {span})"), Binds::Sum)
    }

    fn combination(&self, columns: &[String]) -> Printed {
        Printed::atom(format!("tostring(pack_array({}))", names(columns)))
    }
}
