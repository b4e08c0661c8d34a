interface Props {
  title: string
  path: string
  fixed?: boolean
  children: string
}

/** Plain anchors: a prefetch would run the other version's queries too. */
export function Heading({ title, path, fixed = false, children }: Props) {
  return (
    <>
      <div className="heading">
        <h1>{title}</h1>
        <nav className="versions" aria-label="Version">
          <a href={path} aria-current={fixed ? undefined : 'page'}>
            Slow
          </a>
          <a href={`${path}/fixed`} aria-current={fixed ? 'page' : undefined}>
            Fixed
          </a>
        </nav>
      </div>
      <p className="lead">{children}</p>
    </>
  )
}
