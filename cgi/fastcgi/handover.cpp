#include "cgi/fastcgi/handover.hpp"

#include "support/failure.hpp"

#include <array>
#include <cstring>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace heitml::cgi {
namespace {

using DescriptorPair = std::array<int, 2>;

struct DescriptorMessage {
    DescriptorMessage() {
        header.msg_iov = &part;
        header.msg_iovlen = 1;
        header.msg_control = control.data();
        header.msg_controllen = control.size();
    }

    Turn turn;
    iovec part{&turn, sizeof turn};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(DescriptorPair))> control{};
    msghdr header{};
};

bool hasEvent(int descriptor, short events) {
    pollfd watched{descriptor, events, 0};
    return poll(&watched, 1, 0) > 0;
}

} // namespace

Handover::Handover() {
    DescriptorPair ends{};
    if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends.data()) != 0)
        failSystem("cannot connect the workers");
    sender_ = Descriptor(ends[0]);
    receiver_ = Descriptor(ends[1]);
}

bool Handover::give(int connection, int head, Turn turn) const {
    const DescriptorPair descriptors{connection, head};
    const std::size_t size = head >= 0 ? sizeof descriptors : sizeof connection;
    DescriptorMessage message;
    message.turn = turn;
    message.header.msg_controllen = CMSG_SPACE(size);
    cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(size);
    std::memcpy(CMSG_DATA(rights), descriptors.data(), size);
    return sendmsg(sender_.get(), &message.header, 0) > 0;
}

Passed Handover::receive(int flags) const {
    DescriptorMessage message;
    if (recvmsg(receiver_.get(), &message.header, MSG_CMSG_CLOEXEC | flags) <= 0)
        return {};
    DescriptorPair descriptors{-1, -1};
    if (const cmsghdr* rights = CMSG_FIRSTHDR(&message.header))
        std::memcpy(descriptors.data(), CMSG_DATA(rights), rights->cmsg_len - CMSG_LEN(0));
    // A process that is out of descriptors may get a connection without the head that belongs to it.
    if ((message.header.msg_flags & MSG_CTRUNC) != 0) {
        close(descriptors[0]);
        return {};
    }
    return {descriptors[0], Descriptor(descriptors[1]), message.turn};
}

std::size_t Handover::requestCount() const {
    // With an offset, each peek goes on to the next message, and gives copies of its descriptors.
    const int start = 0;
    if (setsockopt(receiver_.get(), SOL_SOCKET, SO_PEEK_OFF, &start, sizeof start) != 0)
        return 0;
    std::size_t count = 0;
    for (Passed passed; (passed = receive(MSG_PEEK)).connection >= 0; close(passed.connection))
        if (passed.head || (hasEvent(passed.connection, POLLIN) && !isClosedByPeer(passed.connection)))
            ++count;
    return count;
}

bool Handover::isEmpty() const {
    return !hasEvent(receiver_.get(), POLLIN);
}

bool isClosedByPeer(int connection) {
    return hasEvent(connection, POLLRDHUP);
}

} // namespace heitml::cgi
