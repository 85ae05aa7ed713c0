//! Late events, wrong clocks and late runs, held to the table of alerts in `docs/schedules.md`.

use super::*;

const HOUR: i64 = 60 * MINUTE;

/// A log source, its pipeline, and the most minutes for which its provider holds an event back.
const SOURCES: [(&str, &str, i64); 5] = [
    ("product: demo", "", 5),
    ("product: azure, service: demo", "-p source_entra", 10),
    ("product: aws, service: cloudtrail", "-p source_cloudtrail", 15),
    ("product: azure, service: activitylogs", "-p source_azure_activity", 20),
    ("product: m365, service: audit", "-p source_m365", 90),
];

fn install(rules: &str, target: Target) -> Scheduled {
    Scheduled::install(rules, &text_types(), target).unwrap()
}

fn burst() -> String {
    plain("fail")
        + &correlation("rules: [fail], type: value_count, condition: {field: place, gte: 3}")
}

fn sequence() -> String {
    plain("reset") + &plain("login") + &correlation("type: temporal_ordered, rules: [reset, login]")
}

/// A rule, and the actions that fire it.
fn attacks() -> [(String, &'static [&'static str]); 3] {
    [(plain("wipe"), &["wipe"]), (burst(), &["fail"; 3]), (sequence(), &["reset", "login"])]
}

/// Ten users act a minute apart, so some attack ends in each minute of two intervals.
fn planted(actions: &[&str], lag: impl Fn(usize) -> i64) -> Vec<Event> {
    let step = |user: usize, at: usize| {
        let time = START + (user + at) as i64 * MINUTE + 30_000;
        arriving(event(time, &format!("user{user}"), actions[at], at), lag(at))
    };
    let steps = (0..10).flat_map(|user| (0..actions.len()).map(move |at| (user, at)));
    steps.map(|(user, at)| step(user, at)).collect()
}

impl Scheduled {
    /// The times of the runs from a little before `from` to 40 minutes after `to`.
    fn runs(&self, from: i64, to: i64) -> impl Iterator<Item = i64> + use<> {
        let first = from - from % self.interval + self.offset - self.interval;
        (first..to + 40 * MINUTE).step_by(self.interval as usize)
    }

    /// The most alerts for one match, at an interval of five minutes.
    fn most_alerts(&self) -> usize {
        match self.language {
            Language::Aql if self.is_exact => 2,
            Language::Aql => 4,
            Language::Esql if self.arrivals.is_none() && self.suppression.is_none() => 3,
            _ => 1,
        }
    }

    #[track_caller]
    fn assert_all_alert(&self, events: &[Event], runs: impl Iterator<Item = i64>, case: &str) {
        let users = self.alerts(events, runs);
        for event in events {
            let count = users.iter().filter(|it| event.body["user"] == **it).count();
            let is_right = (1..=self.most_alerts()).contains(&count);
            assert!(is_right, "{case}: {count} alerts for {event:?}\n{}", self.query);
        }
    }
}

#[test]
fn every_match_alerts_with_each_connectors_lag() {
    for (source, pipeline, minutes) in SOURCES {
        let lag = minutes * MINUTE;
        for (rules, actions) in attacks() {
            let rules = rules.replace("product: demo", source);
            for target in SIEMS {
                let rule =
                    Scheduled::install_with(&rules, &text_types(), target, pipeline).unwrap();
                // Where only the first event is held back, they arrive out of order.
                let (all, first) = (|_| lag, |at| if at == 0 { lag } else { 0 });
                for events in [planted(actions, all), planted(actions, first)] {
                    rule.assert_all_alert(&events, rule.runs(START, START + lag), source);
                }
            }
        }
    }
}

#[test]
fn a_plain_rule_finds_an_offline_laptop_and_a_wrong_clock() {
    for target in SIEMS {
        let rule = install(&plain("wipe"), target);
        for hours in [-14, -1, 0, 8, 47, 6 * 24] {
            // Azure Monitor gives an event that is over two days old the time of its arrival.
            let lag = if target == Target::Sentinel && hours > 48 { 0 } else { hours * HOUR };
            let events = planted(&["wipe"], |_| lag);
            let runs = rule.runs(START + lag, START + lag.max(0));
            rule.assert_all_alert(&events, runs, &format!("{hours} hours late"));
        }
    }
}

#[test]
fn a_correlation_allows_for_a_clock_that_is_a_little_off() {
    for target in SIEMS {
        let rule = install(&burst(), target);
        for skew in [-1, 4] {
            let events = planted(&["fail"; 3], |_| skew * MINUTE);
            rule.assert_all_alert(&events, rule.runs(START, START), &format!("off by {skew}"));
        }
    }
}

/// Splunk and Sentinel give a late run the range that it would have had on time.
#[test]
fn a_late_run_leaves_no_hole() {
    for (target, late) in [(Target::Elastic, 10 * MINUTE), (Target::Qradar, MINUTE)] {
        for (rules, actions) in attacks() {
            // Without a licence, Kibana ignores the suppression.
            let rule = Scheduled { suppression: None, ..install(&rules, target) };
            let events = planted(actions, |_| 3 * MINUTE);
            for held_up in 2..7 {
                let runs = rule.runs(START, START).enumerate();
                let runs = runs.map(|(n, now)| if n < held_up { now } else { now + late });
                rule.assert_all_alert(&events, runs, &format!("run {held_up} is late"));
            }
        }
    }
}

#[test]
fn a_long_burst_is_one_alert_in_kibana() {
    let rules =
        plain("fail") + &correlation("rules: [fail], type: event_count, condition: {gte: 3}");
    let events: Vec<_> = (0..60).map(|n| event(START + n * 10_000, "a", "fail", 0)).collect();
    let rule = install(&rules, Target::Elastic);
    assert_eq!(rule.language, Language::Eql);
    assert_eq!(rule.alerts(&events, rule.runs(START, START)), ["a"]);
    let unlicensed = Scheduled { suppression: None, ..rule };
    assert!(unlicensed.alerts(&events, unlicensed.runs(START, START)).len() > 50);
}

#[test]
fn a_parsers_rows_without_a_time_of_ingestion_alert_once() {
    let rule = install(&plain("wipe"), Target::Sentinel);
    let mut events = planted(&["wipe"], |_| 0);
    events.iter_mut().for_each(|event| event.body[ARRIVAL] = Value::Null);
    rule.assert_all_alert(&events, rule.runs(START, START), "no time of ingestion");
}
