//! `label-studio`: a JSON list of tasks with `labels` results, counted in code points.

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
    ..Spec::USUAL
};

fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
    let tasks = serde_json::from_str::<Vec<Value>>(&input.rest()?);
    let tasks =
        tasks.map_err(|error| anyhow!("{}, line {}: not a JSON list of tasks: {error}", input.name, error.line()))?;
    for (number, task) in (1..).zip(&tasks) {
        let parsed = parse(task, sink);
        sink.emit(parsed, |cause| anyhow!("{}, task {number}: {cause:#}", input.name))?;
    }
    Ok(())
}

fn parse(task: &Value, sink: &mut Sink<'_>) -> Result<Sentence> {
    let text = task["data"]["text"].as_str().or(task["text"].as_str()).context("the task has no `data.text`")?;
    let latest =
        task["annotations"].as_array().into_iter().flatten().rfind(|annotation| annotation["was_cancelled"] != true);
    let mut spans = Vec::new();
    for result in latest.and_then(|annotation| annotation["result"].as_array()).into_iter().flatten() {
        let value = &result["value"];
        for label in value["labels"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            let range =
                super::json::offset(value.get("start"), "start")?..super::json::offset(value.get("end"), "end")?;
            let layer = standoff::field_layer(sink.schema, result["from_name"].as_str().unwrap_or(""))?;
            spans.push(Mark { range, layer, label: label.to_owned() });
        }
    }
    standoff::sentence(text, spans, sink)
}

fn write(record: &Record<'_>, out: &mut String) -> Result<()> {
    let result = |Mark { range, layer, label }: Mark| {
        let field = standoff::field_name(record.schema, layer?);
        let label = if layer?.shape == Shape::Cuts { &field } else { &label };
        let value =
            json!({"start": range.start, "end": range.end, "text": record.text.slice(range), "labels": [label]});
        Some(json!({"from_name": field, "to_name": "text", "type": "labels", "value": value}))
    };
    let results: Vec<Value> = standoff::marks(record).into_iter().filter_map(result).collect();
    let task = json!({"data": {"text": record.sentence.text}, "annotations": [{"result": results}]});
    *out += &format!("{}\n{task}", if record.place.number > 1 { "," } else { "" });
    Ok(())
}
