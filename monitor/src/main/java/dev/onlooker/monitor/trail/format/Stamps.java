package dev.onlooker.monitor.trail.format;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.wire.MalformedException;

/** RFC 3161 time-stamps inside trails. */
final class Stamps {
  private Stamps() {}

  static TimeStamp verify(byte[] token, Walk walk) {
    if (walk.rules().authorities().isEmpty()) {
      walk.caveat(
          "That a time-stamp is by a real authority: its certificate came from the trail itself.");
    }
    try {
      return TimeStamp.verify(token, walk.rules().authorities());
    } catch (MalformedException | BadSignatureException e) {
      throw new Broken("its time-stamp does not verify", String.valueOf(e.getMessage()));
    }
  }
}
