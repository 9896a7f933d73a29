package dev.onlooker.monitor.trail.format;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Rules;
import dev.onlooker.monitor.trail.TrailFormat;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.monitor.trail.input.Input;
import dev.onlooker.monitor.trail.input.Streams;
import dev.onlooker.monitor.trail.input.TextRecords;
import dev.onlooker.witness.merkle.Hash;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Verifies an audit trail: reads its files in order, by its format's rules. Each method throws
 * {@link Broken} at the first flaw.
 */
public final class Pass {
  private static final int TAR_MAGIC_AT = 257;

  public final Walk walk;
  private Optional<TrailType> type;
  private @Nullable TrailFormat format;

  /** With no {@code type}, the first file says which it is. */
  public Pass(Optional<TrailType> type, Rules rules, Consumer<Hash> leaves) {
    this.walk = new Walk(rules, leaves);
    this.type = type;
  }

  public Optional<TrailType> type() {
    return type;
  }

  /** Whether there has been anything to check. */
  public boolean hasBegun() {
    return format != null;
  }

  /** Blocks. An {@link IOException} says nothing about the trail. */
  public void read(Input input) throws IOException {
    walk.nextPart(input.name(), false);
    try (BufferedInputStream in = Streams.buffered(input.opener().open())) {
      walk.run(
          () -> {
            try {
              if (Streams.isGzip(in)) {
                unpack(Streams.gunzip(in, walk.rules().maxUnpacked()), Optional.empty());
              } else {
                unpack(in, input.file());
              }
            } catch (ZipException | EOFException e) {
              throw new Broken("it is compressed, and is damaged or cut short");
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private void unpack(BufferedInputStream in, Optional<Path> file) throws IOException {
    String start = Streams.peek(in);
    if (start.startsWith("ustar", TAR_MAGIC_AT)) {
      packed(TrailType.AIVS, Aivs.class).bundle(in);
    } else if (EpiContainer.isOne(start)) {
      new EpiContainer(walk, packed(TrailType.EPI, Epi.class)).read(in, file);
    } else {
      TextRecords.forEach(in, walk, this::hand);
    }
  }

  private <F> F packed(TrailType only, Class<F> formatClass) {
    TrailFormat chosen = formatOr(() -> only);
    if (!formatClass.isInstance(chosen)) {
      throw new Broken("it is an archive, as only the format " + only.id() + " has");
    }
    return formatClass.cast(chosen);
  }

  /** Takes an object that has come by some other way than a file. */
  public void take(ObjectNode value) {
    walk.run(() -> hand(value));
  }

  private void hand(ObjectNode value) {
    walk.at(value);
    formatOr(() -> TrailType.of(value)).take(value);
  }

  private TrailFormat formatOr(Supplier<TrailType> detected) {
    if (format == null) {
      type = Optional.of(type.orElseGet(detected));
      format = type.get().start(walk);
    }
    return format;
  }

  /** The checks that need the whole trail. */
  public void end() {
    walk.at("");
    walk.run(
        () -> {
          if (format != null) {
            format.end();
          }
          walk.at("");
          walk.requireKeysUsed();
        });
  }
}
