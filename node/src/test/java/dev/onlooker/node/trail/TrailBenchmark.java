package dev.onlooker.node.trail;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.trail.Canonical;
import dev.onlooker.node.demo.SampleTrail;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Times {@code verify trail} in whole processes. Arguments: the jar, a folder for 6 GB of files,
 * and the command of another verifier of Proof-of-Behavior, in which FILE and KEY are replaced.
 */
public final class TrailBenchmark {
  private static final int RECEIPTS = 200_000;
  private static final int RUNS = 3;

  private TrailBenchmark() {}

  public static void main(String[] arguments) throws Exception {
    Path file = Path.of(arguments[1], "benchmark.jsonl");
    List<String> ours =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx128m",
            "-jar",
            arguments[0],
            "verify",
            "trail",
            file.toString());
    try {
      String key = writeReceipts(file);
      List<String> theirs =
          Stream.of(arguments)
              .skip(2)
              .map(part -> part.replace("FILE", file.toString()).replace("KEY", key))
              .toList();
      for (int run = 0; run < RUNS; run++) {
        double other = seconds(theirs);
        double own = seconds(Stream.concat(ours.stream(), Stream.of("--key", key)).toList());
        System.out.printf(
            "%,d signed receipts: theirs %.1f s, ours %.1f s, ratio %.2f%n",
            RECEIPTS, other, own, other / own);
      }
      double first = 0;
      for (int records : new int[] {1_000_000, 10_000_000}) {
        write(file, records, new SampleTrail("benchmark", index -> "payee " + index)::next);
        double took = seconds(ours);
        first = first == 0 ? took : first;
        System.out.printf(
            "%,d AAT records in a 128 MB heap: %.1f s, %.1f times the first%n",
            records, took, took / first);
      }
    } finally {
      Files.deleteIfExists(file);
    }
  }

  private static String writeReceipts(Path file) throws IOException {
    SigningKey key = SigningKey.generate();
    String agent = HexFormat.of().formatHex(key.publicKey().material());
    var link = new AtomicReference<String>();
    write(
        file,
        RECEIPTS,
        () -> {
          ObjectNode receipt =
              Json.object()
                  .put("receipt_id", UUID.randomUUID().toString())
                  .put("chain_id", agent)
                  .put("agent_id", agent)
                  .put("principal_id", "benchmark")
                  .put("timestamp", "2026-01-01T00:00:00+00:00")
                  .put("prev_hash", link.get())
                  .put("schema_version", "0.1")
                  .putNull("cross_agent_ref");
          receipt
              .putObject("action")
              .put("type", "tool_call")
              .put("framework", "custom")
              .put("tool_name", "pay")
              .put("status", "completed")
              .put("payload_hash", Hash.EMPTY_TREE.hex())
              .put("result_hash", Hash.EMPTY_TREE.hex())
              .putNull("error")
              .putNull("policy_attestation");
          byte[] signed = Canonical.PYTHON_UTF8.of(receipt);
          link.set(Hash.sha256(signed).hex());
          return receipt.put("signature", HexFormat.of().formatHex(key.sign(signed))) + "\n";
        });
    return agent;
  }

  private static void write(Path file, int lines, Supplier<String> line) throws IOException {
    try (var out = Files.newBufferedWriter(file)) {
      for (int i = 0; i < lines; i++) {
        out.write(line.get());
      }
    }
  }

  private static double seconds(List<String> command) throws Exception {
    long start = System.nanoTime();
    int code =
        new ProcessBuilder(command)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start()
            .waitFor();
    if (code != 0) {
      throw new IllegalStateException(command + " exited with " + code);
    }
    return (System.nanoTime() - start) / 1e9;
  }
}
