//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::formats::{Format, ReadOptions};
use crate::tagging::Method;
use crate::text::Encoding;

/// A workbench for tagging Mandarin corpora: words, parts of speech, semantic classes and symbol senses.
#[derive(Parser)]
#[command(name = "zhupi", version)]
pub struct Arguments {
    /// Open the window on a project or on text files; with none, the last project or the sample
    pub paths: Vec<PathBuf>,
    /// The name that new decisions carry [default: the name set in the window, or the login name]
    #[arg(long, global = true, value_name = "NAME")]
    pub annotator: Option<String>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create a project
    New {
        project: PathBuf,
        /// Start with no tags, examples or thesaurus, for tag sets of your own
        #[arg(long)]
        blank: bool,
    },
    /// Add files or folders to a corpus
    Import(Import),
    /// Copy a thesaurus or word list into a project, or choose its encoder
    Use(Use),
    /// List a project's layers, or add, rename, hide or remove one
    Layer {
        project: PathBuf,
        #[command(subcommand)]
        change: Option<LayerCommand>,
        #[command(flatten)]
        report: Report,
    },
    /// List a project's words, those worth asking about, or new ones
    Words(Words),
    /// Sort the unreviewed uses of words into groups that are used alike, and show the most typical of each
    Uses(Uses),
    /// Say which classes words can have, from lines of `word<TAB>classes`; `?` is "asked, not known"
    Teach {
        project: PathBuf,
        /// `-` for standard input
        file: PathBuf,
        /// The layer of word tags [default: the classes]
        #[arg(long)]
        layer: Option<String>,
    },
    /// Find a word, or a sequence such as '[pos="v"] [sem="B.*"]', with its context
    Search(Search),
    /// Count each tag, or show the spread and collocates of a word or class, or contrast two corpora
    Study(Study),
    /// Take back the last edit
    Undo { project: PathBuf },
    /// Make the last undone edit again
    Redo { project: PathBuf },
    /// Fit both methods on everything accepted, and store the models
    Train { project: PathBuf },
    /// Run the A, B, C loop, and store the models and suggestions
    Induce {
        project: PathBuf,
        /// The layer of word tags [default: the classes]
        #[arg(long)]
        layer: Option<String>,
        #[arg(long, value_enum, default_value_t)]
        method: Method,
    },
    /// Tag files or standard input
    Tag(Tag),
    /// Write each line as it is read aloud
    Speak(Speak),
    /// Write a project's sentences out
    Export(Export),
    /// Measure both methods on a project's accepted decisions
    Eval {
        project: PathBuf,
        #[command(flatten)]
        report: Report,
    },
    /// Print the scores behind the decisions in a sentence
    Explain(Explain),
    /// Print a token's rows in the symbols' feature database
    Lookup(Lookup),
    /// Play an annotator against a gold file, in each order of review
    Simulate(Simulate),
    /// Compare people's projects on the same text
    Agree {
        #[arg(num_args = 2.., required = true)]
        projects: Vec<PathBuf>,
        #[command(flatten)]
        report: Report,
    },
    /// Take other people's reviewed decisions and history into a project
    Merge {
        project: PathBuf,
        #[arg(required = true)]
        others: Vec<PathBuf>,
    },
    /// List every edit, with who made it and when
    History {
        project: PathBuf,
        #[command(flatten)]
        report: Report,
    },
    /// Copy all that can still be read of a damaged project into a new one
    Rescue { project: PathBuf, new: PathBuf },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[group(multiple = false)]
pub struct Scope {
    /// Suggest its tags only for these words, with commas between them
    #[arg(long)]
    pub words: Option<String>,
    /// Suggest its tags only for the matches of this query, such as '[pos="v"]'
    #[arg(long)]
    pub query: Option<String>,
    /// Suggest its tags for every word
    #[arg(long)]
    pub all_words: bool,
}

#[derive(Subcommand)]
pub enum LayerCommand {
    /// Add a layer with a tag on each word, or with labelled spans
    Add {
        name: String,
        /// Make it a layer of spans, which may nest and overlap
        #[arg(long)]
        spans: bool,
        /// Its tags, with commas between them
        #[arg(long, value_delimiter = ',')]
        tags: Vec<String>,
        #[command(flatten)]
        scope: Scope,
    },
    /// Say which words a layer of word tags is about. With no flag: those that it is used on
    Scope {
        name: String,
        #[command(flatten)]
        scope: Scope,
    },
    /// Rename a layer. A built-in one keeps its name in files
    Rename { name: String, new_name: String },
    /// Leave a layer out of the window and of reviews. It is still tagged and exported
    Hide { name: String },
    /// Show a hidden layer again
    Show { name: String },
    /// Remove a layer with all its decisions; `zhupi undo` brings them back
    Remove { name: String },
}

#[derive(Args)]
pub struct Reading {
    /// The input's format [default: detected]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// The input's encoding: utf-8, big5, gbk, gb18030, utf-16le or utf-16be [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// What each column of a table holds, as in `form,pos,spans`: form, pos, sem, cuts, spans, text, sentence or keep
    #[arg(long, value_name = "ROLES")]
    pub columns: Option<crate::formats::Roles>,
    /// Join the lines of hard-wrapped paragraphs
    #[arg(long)]
    pub join_lines: bool,
    /// Drop the spaces between Chinese characters in running text
    #[arg(long)]
    pub drop_spaces: bool,
    /// Make another tool's labels spans alone, and not also words with a class
    #[arg(long)]
    pub spans_only: bool,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.from,
            encoding: self.encoding,
            columns: self.columns,
            join_lines: self.join_lines,
            drop_spaces: self.drop_spaces,
            spans_only: self.spans_only,
            ..ReadOptions::default()
        }
    }
}

#[derive(Args, Default)]
pub struct Models {
    /// Use this project's models in place of the starter's
    #[arg(long)]
    pub project: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Replace the general lexicon for this run
    #[arg(long, value_name = "FILE")]
    pub lexicon: Option<PathBuf>,
    /// Replace the project's thesaurus for this run
    #[arg(long, value_name = "FILE")]
    pub thesaurus: Option<PathBuf>,
    /// Replace the project's encoder for this run: a name on Hugging Face, which is downloaded, a folder, or `none`
    #[arg(long, value_name = "NAME|FOLDER|none")]
    pub encoder: Option<String>,
}

#[derive(Args)]
pub struct Report {
    /// Print one JSON object, with a list of rows for each table
    #[arg(long)]
    pub json: bool,
    /// Also write each table as a CSV file in this folder
    #[arg(long, value_name = "FOLDER")]
    pub csv: Option<PathBuf>,
}

#[derive(Args)]
pub struct Import {
    pub project: PathBuf,
    /// None, or `-`, for standard input
    pub files: Vec<PathBuf>,
    #[arg(long, default_value = "A", value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub corpus: String,
    /// Take the file's decisions as reviewed, except those that it marks as suggested
    #[arg(long)]
    pub accept: bool,
    /// Show the first sentences as they would be read, check the rest, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("resource").required(true).multiple(true))]
pub struct Use {
    pub project: PathBuf,
    /// CILIN, a `word, class` table, or a USAS lexicon
    #[arg(long, value_name = "FILE", group = "resource")]
    pub thesaurus: Option<PathBuf>,
    /// The layer of word tags that the thesaurus is for, which is added if it is missing. CILIN gives it its third
    /// level [default: the classes]
    #[arg(long, requires = "thesaurus")]
    pub layer: Option<String>,
    /// A word list that replaces the general lexicon
    #[arg(long, value_name = "FILE", group = "resource")]
    pub lexicon: Option<PathBuf>,
    /// A word list that adds to the lexicon
    #[arg(long, value_name = "FILE", group = "resource")]
    pub words: Option<PathBuf>,
    /// A pretrained BERT model to vote on every layer: its name on Hugging Face, which is downloaded, a folder, or
    /// `none`. We recommend google-bert/bert-base-chinese
    #[arg(long, value_name = "NAME|FOLDER|none", group = "resource")]
    pub encoder: Option<String>,
    /// Whether numbers and ~ + * x < > . are decisions that can be seen, corrected and exported, as / : - are
    #[arg(long, group = "resource", value_name = "on|off", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub signs: Option<bool>,
    /// Whether the built-in classes are still suggested beside a thesaurus that has a tag set of its own
    #[arg(long, group = "resource", value_name = "on|off", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub mix_classes: Option<bool>,
}

#[derive(Args)]
pub struct Words {
    pub project: PathBuf,
    /// The layer of word tags [default: the classes]
    #[arg(long)]
    pub layer: Option<String>,
    #[arg(long, value_name = "NAME")]
    pub corpus: Option<String>,
    /// Only the N unanswered words that are worth the most, best first
    #[arg(long, value_name = "N")]
    pub ask: Option<usize>,
    /// Only strings that look like words and that no lexicon has
    #[arg(long)]
    pub new: bool,
    /// Print the answers so far, as a thesaurus that another project can load
    #[arg(long, conflicts_with_all = ["ask", "new", "corpus", "json", "csv"])]
    pub answers: bool,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Uses {
    pub project: PathBuf,
    /// In either script
    #[arg(required = true, value_name = "WORD", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub words: Vec<String>,
    /// At most this many groups for each word [default: as many as suit its uses, up to 6]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=200))]
    pub groups: Option<u16>,
    /// The layer of word tags on which the uses are unreviewed [default: the classes]
    #[arg(long)]
    pub layer: Option<String>,
    #[arg(long, value_name = "NAME")]
    pub corpus: Option<String>,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Search {
    pub project: PathBuf,
    /// A word in either script, or a query in CQL
    pub query: String,
    /// Find the words that hold it
    #[arg(long)]
    pub part: bool,
    #[arg(long, value_name = "NAME")]
    pub corpus: Option<String>,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("subject"))]
pub struct Study {
    pub project: PathBuf,
    /// Its spread over the corpora, and its collocates
    #[arg(long, group = "subject")]
    pub word: Option<String>,
    /// The same for a class
    #[arg(long, group = "subject", value_name = "CODE")]
    pub class: Option<String>,
    /// The same for the matches of a query
    #[arg(long, group = "subject", value_name = "CQL")]
    pub query: Option<String>,
    /// The words and classes that set two corpora apart
    #[arg(long, group = "subject", num_args = 2, value_name = "CORPUS")]
    pub compare: Vec<String>,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Tag {
    /// Also list numbers and ~ + * x < > . among the symbols, each with its sense
    #[arg(long)]
    pub signs: bool,
    /// None, or `-`, for standard input
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub models: Models,
    #[command(flatten)]
    pub reading: Reading,
    #[arg(long, value_name = "FORMAT", default_value = "jsonl")]
    #[arg(value_parser = writable_format())]
    pub to: Format,
    /// For label-studio: write the machine's suggestions as `predictions`
    #[arg(long)]
    pub predictions: bool,
    /// Add confidences and ranked candidates (jsonl only)
    #[arg(long)]
    pub scores: bool,
}

#[derive(Args)]
pub struct Speak {
    /// None, or `-`, for standard input
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub models: Models,
    /// The input's encoding [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// Write each line as an SSML `speak` element, with short and long pauses
    #[arg(long)]
    pub ssml: bool,
}

#[derive(Args)]
pub struct Export {
    pub project: PathBuf,
    #[arg(long, value_name = "FORMAT")]
    #[arg(value_parser = writable_format())]
    pub to: Format,
    /// Reviewed decisions only
    #[arg(long)]
    pub accepted: bool,
    #[arg(long, value_name = "NAME")]
    pub corpus: Option<String>,
    #[arg(long, value_name = "NAME", default_value = "utf-8")]
    pub encoding: Encoding,
    /// [default: standard output]
    #[arg(short, long, value_name = "PATH", required_if_eq("to", "brat"))]
    pub output: Option<PathBuf>,
    /// Write over a file that the project was imported from
    #[arg(long)]
    pub force: bool,
    /// For label-studio: write the machine's suggestions as `predictions`, and only reviewed decisions as `annotations`
    #[arg(long)]
    pub predictions: bool,
}

#[derive(Args)]
pub struct Explain {
    /// The sentence [default: each line of standard input]
    pub text: Option<String>,
    #[command(flatten)]
    pub models: Models,
    /// word, pos, sem, sense or one of your own [default: the senses if the sentence has symbols, and otherwise the
    /// classes]
    #[arg(long)]
    pub layer: Option<String>,
}

#[derive(Args)]
pub struct Lookup {
    pub token: String,
    /// Use this project's database in place of the starter's
    #[arg(long)]
    pub project: Option<PathBuf>,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Simulate {
    pub gold: PathBuf,
    /// The layer to review; those before it are given [default: the last that the file has]
    #[arg(long)]
    pub layer: Option<String>,
    /// Stop when this percentage of the corpus is right
    #[arg(long, default_value_t = 95, value_parser = clap::value_parser!(u8).range(1..=100))]
    pub target: u8,
    /// Play only this order of review [default: each that the layer allows]
    #[arg(long, value_enum)]
    pub order: Option<crate::workbench::simulate::Plan>,
    /// Start from the starter models and built-in tags, not from a blank project
    #[arg(long)]
    pub starter: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub report: Report,
}

fn writable_format() -> impl clap::builder::TypedValueParser<Value = Format> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    let named = |name: String| {
        Format::writable().find(|format| format.name == name).unwrap_or(Format::JSONL)
    };
    PossibleValuesParser::new(Format::writable().map(|format| format.name)).map(named)
}
