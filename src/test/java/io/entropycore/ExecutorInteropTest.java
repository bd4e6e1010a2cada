package io.entropycore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.ListeningScheduledExecutorService;
import com.google.common.util.concurrent.MoreExecutors;
import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Other libraries on our pools. */
class ExecutorInteropTest extends PoolFixture {
    private final EntropyScheduledPool pool =
            own(EntropyExecutors.scheduledPoolBuilder().name("ours").threads(3).build());

    private static <T> T onOurWorker(T value) {
        String thread = Thread.currentThread().getName();
        assertTrue(thread.startsWith("ours-worker-"), thread);
        return value;
    }

    @Test
    void completableFutureChains() {
        CompletableFuture<Integer> chain = CompletableFuture.supplyAsync(() -> onOurWorker(0), pool);
        for (int i = 0; i < 1000; i++) {
            chain = chain.thenApplyAsync(n -> onOurWorker(n + 1), pool);
        }
        CompletableFuture<Integer> recovered = CompletableFuture.supplyAsync(() -> Integer.parseInt("x"), pool)
                .exceptionallyAsync(
                        _ -> onOurWorker(7), CompletableFuture.delayedExecutor(1, TimeUnit.MILLISECONDS, pool));
        assertEquals(1007, chain.thenCombineAsync(recovered, Integer::sum, pool).join());
    }

    @Test
    void aCompletionServiceGivesTasksAsTheyFinish() throws Exception {
        CompletionService<Boolean> service = new ExecutorCompletionService<>(pool);
        Future<Boolean> slow = service.submit(this::passGate);
        Future<Boolean> quick = service.submit(() -> onOurWorker(true));
        assertEquals(quick, service.take());
        gate.countDown();
        assertEquals(slow, service.take());
        assertTrue(quick.get() && slow.get());
    }

    @Test
    void guavasListeningDecorator() throws Exception {
        ListeningScheduledExecutorService listening = MoreExecutors.listeningDecorator(pool);
        ListenableFuture<Integer> now = listening.submit(() -> onOurWorker(1));
        ListenableFuture<Integer> later = listening.schedule(() -> onOurWorker(2), Duration.ofMillis(2));
        ListenableFuture<String> both = Futures.transform(
                Futures.allAsList(List.of(now, later)), list -> onOurWorker(list.toString()), listening);
        assertEquals("[1, 2]", both.get());
        assertTrue(listening.schedule(NOTHING, Duration.ofHours(1)).cancel(false));
        listening.shutdown();
        assertTerminates(pool);
    }

    @Test
    void reactorsScheduler() throws InterruptedException {
        Scheduler scheduler = Schedulers.fromExecutorService(pool);
        Flux<Integer> numbers = Flux.range(1, 1000).publishOn(scheduler).map(ExecutorInteropTest::onOurWorker);
        assertEquals(
                IntStream.rangeClosed(1, 1000).boxed().toList(),
                numbers.collectList().block());
        Flux<Long> ticks = Flux.interval(Duration.ofMillis(1), scheduler).map(ExecutorInteropTest::onOurWorker);
        assertEquals(List.of(0L, 1L, 2L), ticks.take(3, false).collectList().block());
        scheduler.dispose();
        assertTerminates(pool);
    }

    @Test
    void theJdksHttpServerAndClient() throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        HttpServer server = HttpServer.create(new InetSocketAddress(loopback, 0), 0);
        server.setExecutor(pool);
        server.createContext("/", exchange -> {
            byte[] body = onOurWorker(exchange.getRequestURI().getPath()).getBytes(UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        URI base = new URI(
                "http", null, loopback.getHostAddress(), server.getAddress().getPort(), "/", null, null);
        EntropyPool clientPool = own(EntropyExecutors.newPool(2));
        int answers = 0;
        try (HttpClient client = HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .executor(clientPool)
                .build()) {
            List<CompletableFuture<HttpResponse<String>>> responses = IntStream.range(0, 20)
                    .mapToObj(i ->
                            HttpRequest.newBuilder(base.resolve("item" + i)).build())
                    .map(request -> client.sendAsync(request, HttpResponse.BodyHandlers.ofString()))
                    .toList();
            for (CompletableFuture<HttpResponse<String>> response : responses) {
                assertEquals("/item" + answers++, response.get().body());
            }
        } finally {
            server.stop(0);
        }
        assertTrue(clientPool.statistics().completed() > 0);
    }
}
