"use strict";

const FADE_S = 0.005;
let context = null;

/** A recording's versions. All run together and only one is let through, so a switch never slips. */
class Sound {
  constructor(players) {
    this.players = players;
    this.heard = 0;
    this.buffers = null;
    this.voices = [];
    this.requests = 0;
  }

  /** Call this within a click or a key: only then may a page start sound. */
  async start(fromS) {
    context ??= new AudioContext();
    if (navigator.audioSession) navigator.audioSession.type = "playback"; // on a silenced phone too
    this.stop();
    const request = this.requests;
    this.buffers ??= Promise.all(wavsIn(this.players).map((wav) => context.decodeAudioData(wav)));
    const [buffers] = await Promise.all([this.buffers, context.resume()]);
    if (request !== this.requests) return;
    const now = context.currentTime + 4 * FADE_S;
    this.voices = buffers.map((buffer) => {
      const source = new AudioBufferSourceNode(context, { buffer });
      const valve = new GainNode(context, { gain: 0 });
      source.connect(valve).connect(context.destination);
      source.start(now, fromS);
      return { source, valve };
    });
    this.zeroS = now - fromS;
    this.choose(this.heard, now);
  }

  stop() {
    this.requests += 1;
    for (const { source, valve } of this.voices.splice(0)) {
      valve.gain.setTargetAtTime(0, context.currentTime, FADE_S);
      source.stop(context.currentTime + 8 * FADE_S);
    }
  }

  choose(heard, when = context?.currentTime) {
    this.heard = heard;
    this.voices.forEach(({ valve }, index) => {
      valve.gain.cancelScheduledValues(0);
      valve.gain.setTargetAtTime(Number(index === heard), when, FADE_S);
    });
  }

  /** Decoded sound is thirty times larger than what the page holds. */
  release() {
    this.buffers = null;
  }

  /** The time that is audible now, or null while nothing runs. */
  get timeS() {
    return this.voices.length ? context.currentTime - (context.outputLatency ?? 0) - this.zeroS : null;
  }
}

function wavsIn(players) {
  return [...players.textContent.matchAll(/base64,([^"]*)/g)].map(
    ([, encoded]) => Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0)).buffer,
  );
}

