// Runs a WASI command on wazero: `wazero-host main.wasm [main.whamm_memory_1.wasm ...]`.
package main

import (
	"context"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"
)

func main() {
	ctx := context.Background()
	runtime := wazero.NewRuntime(ctx)
	wasi_snapshot_preview1.MustInstantiate(ctx, runtime)
	start := func(path string, config wazero.ModuleConfig) {
		bytes, err := os.ReadFile(path)
		if err == nil {
			_, err = runtime.InstantiateWithConfig(ctx, bytes, config)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	for _, side := range os.Args[2:] {
		start(side, wazero.NewModuleConfig().WithName(filepath.Ext(strings.TrimSuffix(side, ".wasm"))[1:]))
	}
	start(os.Args[1], wazero.NewModuleConfig().WithArgs("app").WithStdout(os.Stdout).WithStderr(os.Stderr))
}
