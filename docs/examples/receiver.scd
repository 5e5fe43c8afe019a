// A voice for each mover. Run: kinetone --osc 127.0.0.1:57120
(
s.waitForBoot {
    var voices = IdentityDictionary.new;

    SynthDef(\mover, { |note = 60, motion = 0, luma = 0.5, x = 0.5, gate = 1|
        var hz = note.midicps.lag(0.02);
        var tone = LPF.ar(Saw.ar(hz), hz * luma.lag(0.05).linexp(0, 1, 1.5, 12));
        var level = 0.2 * motion.lag(0.05) * Env.asr(0.01, 1, 0.3).kr(Done.freeSelf, gate);
        Out.ar(0, Pan2.ar(tone * level, (2 * x - 1).lag(0.05)));
    }).add;
    s.sync;

    OSCdef(\mover, { |message|
        // id x y w h motion luma azimuth elevation note
        var id = message[1], values = [\x, message[2], \motion, message[6], \luma, message[7], \note, message[10]];
        if(voices[id].isNil) { voices[id] = Synth(\mover, values) } { voices[id].set(*values) };
    }, '/kinetone/mover');
    OSCdef(\leave, { |message| voices.removeAt(message[1]) !? (_.release) }, '/kinetone/leave');
}
)
