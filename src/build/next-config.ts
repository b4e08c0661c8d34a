// The parts of Next's config that are read or changed. Next.js itself is an optional peer.

export interface CompileMetadata {
  projectDir: string
  distDir: string
}

export interface WebpackConfig {
  module?: { rules?: unknown[] }
  plugins?: unknown[]
}

export interface WebpackContext {
  dev: boolean
  nextRuntime?: string
}

export interface NextConfig {
  compiler?: { runAfterProductionCompile?: (metadata: CompileMetadata) => Promise<void> }
  experimental?: { serverSourceMaps?: boolean; webpackBuildWorker?: boolean }
  instrumentationClientInject?: string[]
  turbopack?: { rules?: Record<string, unknown> }
  webpack?: ((config: WebpackConfig, context: WebpackContext) => WebpackConfig) | null
}
