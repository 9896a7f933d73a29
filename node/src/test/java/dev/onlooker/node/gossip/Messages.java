package dev.onlooker.node.gossip;

import dev.onlooker.witness.wire.MalformedException;

/** Opens the gossip format to the fuzzer. */
public final class Messages {
  private Messages() {}

  public static byte[] roundTrip(byte[] encoded) throws MalformedException {
    return Message.from(Message.parse(encoded)).encode();
  }
}
