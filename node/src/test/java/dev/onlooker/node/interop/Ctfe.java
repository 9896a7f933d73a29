package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.PostgresServer;
import dev.onlooker.witness.crypto.Algorithm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** An RFC 6962 log: Trillian's server and signer on a PostgreSQL of their own, behind CTFE. */
public final class Ctfe extends CtLog {
  private static final String CONFIG =
      """
      config {
        log_id: %s
        prefix: "%s"
        roots_pem_file: "roots.pem"
        private_key { [type.googleapis.com/keyspb.PrivateKey] { der: "%s" } }
      }
      """;

  private final Path program = GoTools.path("ct_server");
  private final PostgresServer postgres = PostgresServer.primary();
  private final String database = PostgresServer.url(postgres.port);

  /** It signs with ECDSA or RSA. */
  public Ctfe(Path folder, Algorithm algorithm) throws Exception {
    super(folder, "ctfe.example" + PREFIX, SourceType.RFC6962, algorithm);
  }

  @Override
  public void start() throws Exception {
    Path config = folder.resolve("ctfe.cfg");
    boolean isNew = !Files.exists(config);
    if (isNew) {
      postgres.sql(Files.readString(GoTools.path("trillian.sql")));
    }
    String backend = startTrillian("trillian_log_server");
    if (isNew) {
      processes.run(GoTools.path("createtree"), "--admin_server=" + backend, "--rpc_deadline=60s");
      String der = HexFormat.of().withPrefix("\\x").formatHex(keys.getPrivate().getEncoded());
      Files.writeString(
          config, CONFIG.formatted(postgres.sql("SELECT TreeId FROM Trees"), PREFIX, der));
    }
    startTrillian("trillian_log_signer", "--force_master", "--sequencer_interval=50ms");
    List<Object> command =
        List.of(
            program,
            // The metrics share this address.
            "--http_endpoint=127.0.0.1:" + port,
            "--log_rpc_server=" + backend,
            "--rpc_deadline=60s",
            "--log_config=" + config);
    awaitReady(processes.start(Map.of(), command), port, PREFIX + "/ct/v1/get-sth");
  }

  /** Returns its gRPC address. */
  private String startTrillian(String name, String... flags) throws Exception {
    String rpc = "127.0.0.1:" + Ports.free();
    int http = Ports.free();
    var command =
        new ArrayList<Object>(
            List.of(
                GoTools.path(name),
                "--rpc_endpoint=" + rpc,
                "--http_endpoint=127.0.0.1:" + http,
                "--storage_system=postgresql",
                "--postgresql_uri=" + database,
                "--quota_system=noop"));
    command.addAll(List.of(flags));
    awaitReady(processes.start(Map.of(), command), http, "/healthz");
    return rpc;
  }

  @Override
  public String url() {
    return at(port).url() + PREFIX;
  }

  @Override
  public long size() {
    Api.Answer head = at(port).get(PREFIX + "/ct/v1/get-sth");
    assertThat(head.status()).as(head::text).isEqualTo(200);
    return head.json().path("tree_size").asLong();
  }

  @Override
  public void backUp() throws Exception {
    postgres.run("pg_dump", "--format=custom", "--file=backup", database);
  }

  @Override
  public void restore() throws Exception {
    processes.close();
    postgres.run("pg_restore", "--clean", "--single-transaction", "--dbname=" + database, "backup");
    start();
  }

  @Override
  public void close() throws IOException {
    super.close();
    postgres.close();
  }
}
