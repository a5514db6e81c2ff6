/** Makes the page's audio context. */

/** Call this in a gesture: browsers start sound at no other time. */
export function newAudioContext() {
  const { audioSession } = /** @type {{audioSession?: {type: string}}} */ (navigator);
  if (audioSession) audioSession.type = "playback"; // else an iPad's mute switch silences it
  return new AudioContext();
}
