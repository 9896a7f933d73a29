package dev.onlooker.node.logs;

import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.source.LogSource;
import dev.onlooker.monitor.source.Prefix;
import dev.onlooker.witness.Head;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.MalformedException;
import io.vertx.core.Future;
import java.util.List;

/**
 * A static CT log whose list gives it a new origin. Its checkpoints may bear either name.
 *
 * @param underOld reads it as {@code log}, whose origin its history is under
 */
record MovedCtSource(Log log, LogSource underOld, LogSource underNew) implements LogSource {
  @Override
  public Future<Head> head() {
    return underNew.head().map(this::renamed).recover(notSoNamed -> underOld.head());
  }

  private Head renamed(Head head) {
    try {
      return log.open(
          CtAliases.find(head.signed().toArray(), List.of(log)).orElseThrow().signed().toArray());
    } catch (MalformedException | BadSignatureException e) {
      throw FetchException.badSignature(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public Future<List<Hash>> consistencyProof(long size, Head larger) {
    return underOld.consistencyProof(size, larger);
  }

  @Override
  public Future<Prefix> prefix(TreeState smaller, Head larger) {
    return underOld.prefix(smaller, larger);
  }
}
