class Store {
  start = 1
}

export const store = new Store()
