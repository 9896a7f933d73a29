package dev.onlooker.node.attest;

import dev.onlooker.witness.wire.Bytes;
import java.util.List;
import java.util.Optional;

/** A page of the heads that another witness has cosigned, and where the next page starts. */
public record RecalledHeads(List<Bytes> heads, Optional<String> next) {}
