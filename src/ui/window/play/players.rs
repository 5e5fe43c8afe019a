//! The sheet on which a part or a person is given a sound of their own.

use egui::{Button, RichText, Ui};

use super::who::Who;
use super::{hint, wide_button};
use crate::base::body::Part;
use crate::session::live::{Controls, Status};
use crate::settings::{Kind, Player, SettingValue, Settings, World};
use crate::ui::window::areas::{Purpose, Sketch};
use crate::ui::window::widgets::{Form, button, choice, section, toggle};
use crate::ui::window::{following, theme, worlds};

const LIKE_THE_OTHERS: &str = "Like the others";
const MIDI_CHANNELS: u32 = 16;

pub fn draw(
    ui: &mut Ui,
    controls: &mut Controls,
    status: &Status,
    chosen: &mut Option<Who>,
    sketch: &mut Option<Sketch>,
) {
    let mut form = Form { settings: &mut controls.settings, complaint: None };
    hint(ui, "Click a hand or a person, here or in the picture, and give them a sound of their own.");
    if !crate::sensing::models::are_wanted(&form.settings.tracking) {
        ui.label(RichText::new("Players are parts of a body, and no body is followed.").color(theme::WARNING));
        if wide_button(ui, "Follow the body") {
            following::follow_the_body(&mut form.settings.tracking);
        }
        return;
    }
    let before = *chosen;
    let mut offered = Who::offered(form.settings, status);
    offered.extend(before.filter(|who| !offered.contains(who)));
    let mut who = before.unwrap_or(offered[0]);
    ui.horizontal_wrapped(|ui| {
        for other in offered {
            if toggle(ui, Button::new(other.title()), other == who) {
                who = other;
            }
        }
    });
    if let Some(part) = further_part(ui, form.settings) {
        form.settings.tracking.parts.push(part);
        form.settings.tracking.parts.sort();
        who = Who { person: None, part: Some(part) };
    }
    *chosen = Some(who);
    if *chosen != before {
        *sketch = None;
    }
    section(ui, &who.title());
    own_sound(ui, &mut form, who, sketch);
    let parts = &mut form.settings.tracking.parts;
    if let Some(part) = who.part.filter(|part| who.person.is_none() && parts.len() > 1 && parts.contains(part))
        && wide_button(ui, "Stop following this part")
    {
        parts.retain(|other| *other != part);
        store(&mut form, who.as_player());
        (*chosen, *sketch) = (None, None);
    }
    if let Some(complaint) = form.complaint {
        controls.tell(complaint);
    }
}

fn further_part(ui: &mut Ui, settings: &Settings) -> Option<Part> {
    let mut parts: Vec<Part> = Part::NAMED.map(|(_, part)| part).into();
    parts.retain(|part| !settings.tracking.parts.contains(part));
    let titles = || parts.iter().map(|&part| Who { person: None, part: Some(part) }.title()).collect();
    choice(ui, "Add a part", "The head, an elbow, a knee or a foot can play too.", "", titles).map(|(at, _)| parts[at])
}

fn own_sound(ui: &mut Ui, form: &mut Form, who: Who, sketch: &mut Option<Sketch>) {
    let before = who.player_in(form.settings).unwrap_or(who.as_player());
    let mut player = before;
    let titles =
        || [LIKE_THE_OTHERS].into_iter().chain(worlds::WORLDS.map(|(_, title, _)| title)).map(String::from).collect();
    let current = player.world.map_or(LIKE_THE_OTHERS, worlds::title_of);
    if let Some((at, _)) = choice(ui, "World", "The music that this player makes.", current, titles) {
        player.world = at.checked_sub(1).map(|at| worlds::WORLDS[at].0);
    }
    form.complaint = shared_controls(ui, form.settings, &mut player);
    let channels = || [String::from("Its own")].into_iter().chain((1..=MIDI_CHANNELS).map(|n| n.to_string())).collect();
    let current = player.channel.map_or("Its own".into(), |channel| channel.to_string());
    if let Some((at, _)) = choice(ui, "MIDI channel", "It is the same for as long as they play.", &current, channels) {
        player.channel = Some(at as u32).filter(|&channel| channel > 0);
    }
    let is_drawing = sketch.as_ref().is_some_and(|sketch| matches!(sketch.purpose, Purpose::PlayersRange(_)));
    let mut starts_drawing = false;
    ui.horizontal(|ui| {
        if toggle(ui, Button::new("Draw their range"), is_drawing) {
            starts_drawing = !is_drawing;
            *sketch = None;
        }
        if ui.add_enabled_ui(player != who.as_player(), |ui| button(ui, Button::new("Like the others again"))).inner {
            player = who.as_player();
            *sketch = None;
        }
    });
    if starts_drawing {
        player.range.get_or_insert(form.settings.mapping.range);
    }
    if player != before {
        store(form, player);
    }
    if starts_drawing {
        let at = form.settings.music.players.iter().position(|player| Who::of(player) == who);
        *sketch = at.map(|at| Sketch::new(Purpose::PlayersRange(at)));
    }
}

/// The usual controls, on a copy of the settings that has the player's values. Gives what was wrong with an edit.
fn shared_controls(ui: &mut Ui, settings: &Settings, player: &mut Player) -> Option<String> {
    let mut heard = settings.clone();
    heard.music.world = settings.music.world_of(Some(player));
    heard.music.instrument = settings.music.instrument_of(Some(player));
    heard.pitch.low = player.low.unwrap_or(settings.pitch.low);
    heard.pitch.high = player.high.unwrap_or(settings.pitch.high);
    heard.output.volume_db = player.volume_db.unwrap_or(0.0);
    let before = heard.clone();
    let world = heard.music.world;
    // Tone has no instrument, so whoever is given one there plays Solo.
    ui.add_enabled_ui(worlds::has_an_instrument(world) || world == World::None, |ui| {
        worlds::instrument(ui, &mut heard);
    });
    let mut form = Form { settings: &mut heard, complaint: None };
    ui.add_enabled_ui(world.has_a_ladder(), |ui| {
        for key in ["pitch.low", "pitch.high"] {
            form.control(ui, key);
        }
    });
    form.control(ui, "output.volume_db");
    let complaint = form.complaint;
    if heard.music.instrument != before.music.instrument {
        player.instrument = heard.music.instrument;
        if world == World::None {
            player.world = Some(World::Solo);
        }
    }
    if heard.pitch != before.pitch {
        (player.low, player.high) = (Some(heard.pitch.low), Some(heard.pitch.high));
    }
    if let Kind::Number(_, loudest_db) = Player::VOLUME_DB
        && heard.output != before.output
    {
        player.volume_db = Some(heard.output.volume_db.min(loudest_db as f32));
    }
    complaint
}

/// One with nothing of its own is no player.
fn store(form: &mut Form, player: Player) {
    let who = Who::of(&player);
    let mut players = form.settings.music.players.clone();
    match players.iter_mut().find(|known| Who::of(known) == who) {
        Some(known) => *known = player,
        None => players.push(player),
    }
    players.retain(|known| *known != who.as_player());
    form.set("music.players", players.write());
}
