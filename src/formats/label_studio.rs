//! `label-studio`: a JSON list of tasks with `labels` results, counted in code points.

use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};

use super::reading::Sink;
use super::standoff::{self, Span};
use super::writing::Record;
use crate::corpus::{Layer, Sentence};
use crate::text::Input;

pub fn read(input: &mut Input, sink: &mut Sink<'_>) -> Result<()> {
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
        let Some(label) = value["labels"][0].as_str() else { continue };
        let range = super::json::offset(value.get("start"), "start")?..super::json::offset(value.get("end"), "end")?;
        let layer = Layer::ALL.into_iter().find(|layer| result["from_name"] == layer.name()).unwrap_or(Layer::Sem);
        spans.push(Span { range, layer, label: label.to_owned() });
    }
    standoff::sentence(text, spans, sink)
}

pub fn write(record: &Record<'_>, out: &mut String) {
    let result = |Span { range, layer, label }: Span| {
        let label = if layer == Layer::Word { layer.name() } else { &label };
        let value =
            json!({"start": range.start, "end": range.end, "text": record.text.slice(range), "labels": [label]});
        json!({"from_name": layer.name(), "to_name": "text", "type": "labels", "value": value})
    };
    let results: Vec<Value> = standoff::spans(record).into_iter().map(result).collect();
    let task = json!({"data": {"text": record.sentence.text}, "annotations": [{"result": results}]});
    *out += &format!("{}\n{task}", if record.place.number > 1 { "," } else { "" });
}
