//! `label-studio`: a JSON list of tasks with `labels` results, counted in code points.

use crate::corpus::Target;
use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};

use super::record::Record;
use super::sink::Sink;
use super::spec::Spec;
use super::standoff::{self, Mark};
use crate::corpus::{Sentence, Shape};
use crate::text::Input;

pub const SPEC: Spec = Spec {
    name: "label-studio",
    extension: "json",
    detect: |start| start.opens_with('[', '{') || start.has_extension(".json"),
    read,
    write,
    header: |_, _| "[".to_owned(),
    footer: "\n]\n",
    leaves_out: Some("review status"),
    has_predictions: true,
    ..Spec::USUAL
};

/// Hands on each task as it is read, since a whole file as a tree of values takes twenty times its size.
struct Tasks<'a, 'b> {
    name: &'a str,
    sink: &'a mut Sink<'b>,
    /// What stopped the reading, if the JSON itself did not.
    fault: &'a mut Option<anyhow::Error>,
}

impl<'de> serde::de::Visitor<'de> for Tasks<'_, '_> {
    type Value = ();

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a list of tasks")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(self, mut tasks: A) -> Result<(), A::Error> {
        let mut number = 0;
        while let Some(task) = tasks.next_element::<Value>()? {
            number += 1;
            let parsed = parse(&task, self.sink);
            if let Err(fault) =
                self.sink.emit(parsed, |cause| anyhow!("{}, task {number}: {cause:#}", self.name))
            {
                *self.fault = Some(fault);
                return Err(serde::de::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let (name, mut fault) = (input.name.clone(), None);
    let mut reader = serde_json::Deserializer::from_reader(std::io::BufReader::new(input));
    let read = serde::Deserializer::deserialize_seq(
        &mut reader,
        Tasks { name: &name, sink, fault: &mut fault },
    )
    .and_then(|()| reader.end());
    read.map_err(|error| {
        fault.unwrap_or_else(|| {
            anyhow!("{name}, line {}: not a JSON list of tasks: {error}", error.line())
        })
    })
}

fn items(value: &Value) -> impl DoubleEndedIterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The marks of one labelled region, which came from the control named `field`.
fn add_marks(
    region: &Value,
    field: &str,
    marks: &mut Vec<Mark>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    for label in items(&region["labels"]).filter_map(Value::as_str) {
        let range = super::json::offset(region.get("start"), "start")?
            ..super::json::offset(region.get("end"), "end")?;
        marks.push(Mark {
            range,
            layer: standoff::field_layer(sink.schema, field)?,
            label: label.to_owned(),
        });
    }
    Ok(())
}

fn results(entry: Option<&Value>, sink: &mut Sink<'_>) -> Result<Vec<Mark>> {
    let mut marks = Vec::new();
    for result in entry.into_iter().flat_map(|entry| items(&entry["result"])) {
        add_marks(&result["value"], result["from_name"].as_str().unwrap_or(""), &mut marks, sink)?;
    }
    Ok(marks)
}

fn parse(task: &Value, sink: &mut Sink<'_>) -> Result<Sentence> {
    let data = task["data"].as_object().or(task.as_object()).context("the task is no object")?;
    let named = |key: &&String| ["sentence", "content", "ner"].contains(&key.as_str());
    let text = data
        .get("text")
        .or_else(|| data.get(data.keys().find(named)?))
        .and_then(Value::as_str)
        .context("the task has no `data.text`")?;

    let latest =
        items(&task["annotations"]).rfind(|annotation| annotation["was_cancelled"] != true);
    let mut marks = results(latest, sink)?;
    // JSON-MIN has each control's regions under its own name.
    for (field, regions) in task.as_object().into_iter().flatten() {
        for region in items(regions) {
            add_marks(region, field, &mut marks, sink)?;
        }
    }

    // A person who has labelled the task has passed judgement on another model's predictions. Ours name their layers.
    let mut predicted = results(items(&task["predictions"]).next_back(), sink)?;
    predicted.retain(|mark| latest.is_none() || mark.layer.is_some());
    let mut sentence = standoff::sentence(text, marks, sink)?;
    if !predicted.is_empty() {
        let unmarked = std::mem::take(&mut sink.options.unmarked);
        let suggested = standoff::sentence(text, predicted, sink);
        sink.options.unmarked = unmarked;
        add_suggestions(&mut sentence, suggested?);
    }
    Ok(sentence)
}

/// Fills the places that have no decision.
fn add_suggestions(sentence: &mut Sentence, suggested: Sentence) {
    for token in suggested.tokens {
        match sentence.tokens.iter_mut().find(|own| own.start < token.end && token.start < own.end)
        {
            None => sentence.tokens.push(token),
            Some(own) if own.span() == token.span() => {
                for (layer, decision) in token.tags() {
                    own.set(layer, own.decision(layer).or(Some(decision)).copied());
                }
            }
            Some(_) => {}
        }
    }

    for symbol in suggested.symbols {
        if sentence.symbols.iter().all(|own| own.at != symbol.at) {
            sentence.symbols.push(symbol);
        }
    }
    for span in suggested.spans {
        sentence.complete.retain(|&layer| layer != span.layer);
        if !sentence.spans.iter().any(|own| own.covers_exactly(&span.range(), span.layer)) {
            sentence.spans.push(span);
        }
    }
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let (mut reviewed, mut suggested) = (Vec::new(), Vec::new());
    for Mark { range, layer, label } in standoff::marks(record) {
        let Some(layer) = layer else { continue };
        let target = if layer.shape == Shape::Span {
            Target::over(range.clone(), layer)
        } else {
            Target::new(range.start, layer)
        };
        let is_prediction = record.predictions
            && !record.sentence.decision(target).is_some_and(|decision| decision.is_reviewed());

        let field = standoff::field_name(record.schema, layer);
        let label = if layer.shape == Shape::Cuts { &field } else { &label };
        let value = json!({"start": range.start, "end": range.end, "text": record.text.slice(range), "labels": [label]});
        let list = if is_prediction { &mut suggested } else { &mut reviewed };
        list.push(json!({"from_name": field, "to_name": "text", "type": "labels", "value": value}));
    }

    let mut task = json!({"data": {"text": record.sentence.text}});
    if !record.predictions || !reviewed.is_empty() {
        task["annotations"] = json!([{"result": reviewed}]);
    }
    if !suggested.is_empty() {
        task["predictions"] = json!([{"model_version": "zhupi", "result": suggested}]);
    }
    *out += &format!("{}\n{task}", if record.place.number > 1 { "," } else { "" });
    Ok(())
}
